label: "DeepSVDD"
colour: "#AA3377"
marker: "d"
_target_: baselines.detection.deep_svdd.DeepSVDD
epochs: 100
batch_size: 128
