# @package _global_
# python run.py experiment=detection_real
# Which rows are anomalous, on real data?
defaults:
  - base/real
  - base/detection
  - _self_

figures:
  detection: {kind: points}
