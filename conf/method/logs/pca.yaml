label: "PCA"
colour: "#332288"
marker: "s"
_target_: baselines.logs.pca.Pca
lags: 0
variance: 0.99 # share that the kept components explain
level: 0.001 # of each control limit
