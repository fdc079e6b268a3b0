label: "AE-REC"
colour: "#225522"
marker: "<"
_target_: baselines.localization.ae_rec.AutoencoderReconstruction
detector: ${detector}
autoencoder:
  _target_: baselines.detection.autoencoder.Autoencoder
  epochs: 10
  batch_size: 32
