label: "Dynamic PCA, moving mean"
colour: "#661100"
marker: "p"
_target_: baselines.logs.pca.Pca
lags: 2
variance: 0.99
level: 0.001
window: 16
