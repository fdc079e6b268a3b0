# @package _global_
# python run.py experiment=detection_synth
# Which rows are anomalous, on synthetic data? At strength 0 a value is only redrawn.
defaults:
  - /experiment/base/synthetic
  - /experiment/base/detection
  - _self_
  - optional /experiment/base/strengths_for: ${profile}

settings:
  values: [0, 1, 2, 3, 4, 5]
