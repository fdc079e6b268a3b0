# @package _global_
# python run.py experiment=columns
# How does localization depend on the number of columns?
defaults:
  - base/synthetic
  - base/recall_curves
  - _self_
  - optional base/columns_for: ${profile}

settings:
  key: data.n_nodes
  values: [5, 10, 15, 20]
  label: Columns
