label: "DiCE"
colour: "#44BB99"
marker: "X"
_target_: baselines.localization.dice.DiCE
detector: ${detector}
autoencoder:
  _target_: baselines.detection.autoencoder.Autoencoder
  epochs: 10
  batch_size: 32
n_counterfactuals: 10
n_candidates: 1000
