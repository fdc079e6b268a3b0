# @package _global_
# python run.py experiment=soft_interventions
# What happens when an anomaly shifts a value instead of replacing it?
defaults:
  - /data: soft_interventions
  - /experiment/base/variant
  - /experiment/base/violation
  - _self_
