label: "Autoencoder"
colour: "#117733"
marker: "<"
_target_: baselines.detection.autoencoder.Autoencoder
epochs: 10
batch_size: 32
