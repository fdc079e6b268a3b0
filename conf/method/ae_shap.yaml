label: "AE-SHAP"
colour: "#CC79A7"
marker: "D"
_target_: baselines.localization.ae_shap.AutoencoderShap
detector: ${detector}
autoencoder:
  _target_: baselines.detection.autoencoder.Autoencoder
  epochs: 10
  batch_size: 32
n_background: 100
coalitions_per_column: 32
