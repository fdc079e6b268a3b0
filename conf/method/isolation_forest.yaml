label: "IsolationForest"
colour: "#777777"
linestyle: ":"
marker: "s"
_target_: baselines.detection.isolation_forest.IsolationForest
n_trees: 300
n_jobs: 1
