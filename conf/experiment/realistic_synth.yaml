# @package _global_
# python run.py experiment=realistic_synth
# How many root causes are found when the anomalous rows must be found first, on synthetic data?
defaults:
  - base/synthetic
  - base/realistic
  - _self_
  - optional base/strengths_for: ${profile}
