# @package _global_
# python run.py experiment=causes_per_row
# How does localization depend on the number of root causes in an anomalous row?
defaults:
  - /data: fixed_causes
  - /experiment/base/recall_curves
  - _self_

settings:
  key: data.n_causes
  values: [1, 2, 4]
  label: Root causes in an anomalous row
