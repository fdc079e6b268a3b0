# @package _global_
# python run.py experiment=realistic_synth
# How many root causes are found when the anomalous rows must be found first, on synthetic data?
defaults:
  - /experiment/base/synthetic
  - /experiment/base/realistic
  - _self_
  - optional /experiment/base/strengths_for: ${profile}
