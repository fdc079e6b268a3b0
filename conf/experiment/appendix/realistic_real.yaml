# @package _global_
# python run.py experiment=realistic_real
# How many root causes are found when the anomalous rows must be found first, on real data?
defaults:
  - /experiment/base/real
  - /experiment/base/realistic
  - _self_

figures:
  realistic: {kind: points}
