# @package _global_
# python run.py experiment=rows
# How does localization depend on the number of rows?
defaults:
  - /experiment/base/synthetic
  - /experiment/base/recall_curves
  - _self_

settings:
  key: data.n_rows
  values: [500, 1000, 2000, 4000]
  label: Rows

figures:
  curves: {log_x: true}
