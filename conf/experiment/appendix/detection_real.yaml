# @package _global_
# python run.py experiment=detection_real
# Which rows are anomalous, on real data?
defaults:
  - /experiment/base/real
  - /experiment/base/detection
  - _self_

figures:
  detection: {kind: points}
