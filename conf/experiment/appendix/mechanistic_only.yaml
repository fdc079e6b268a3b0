# @package _global_
# python run.py experiment=mechanistic_only
# How well are root causes found when all of them are mechanistic anomalies?
defaults:
  - /data: one_kind
  - /experiment/base/variant
  - /experiment/base/recall_curves
  - _self_

data:
  kind: mechanistic
