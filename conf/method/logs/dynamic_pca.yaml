label: "Dynamic PCA"
colour: "#AA4499"
marker: "P"
_target_: baselines.logs.pca.Pca
lags: 2
variance: 0.99
level: 0.001
