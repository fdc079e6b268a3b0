label: "Tuned DeepSVDD"
colour: "#EEAADD"
marker: "d"
_target_: baselines.detection.deep_svdd.DeepSVDD
epochs: 10 # the best of experiment=grid_networks, on the tuning seeds
batch_size: 128
