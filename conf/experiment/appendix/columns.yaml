# @package _global_
# python run.py experiment=columns
# How does localization depend on the number of columns?
defaults:
  - /experiment/base/synthetic
  - /experiment/base/recall_curves
  - _self_
  - optional /experiment/base/columns_for: ${profile}

settings:
  key: data.n_nodes
  values: [5, 10, 15, 20]
  label: Columns
