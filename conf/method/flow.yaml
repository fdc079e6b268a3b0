label: "Flow"
colour: "#44AA99"
marker: ">"
_target_: baselines.detection.flow.Flow
epochs: 10
batch_size: 32
n_bins: 16
hidden_units: 128
