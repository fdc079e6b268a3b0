# @package _global_
# python run.py experiment=edge_probability
# How does localization depend on the density of the graph?
defaults:
  - /experiment/base/synthetic
  - /experiment/base/recall_curves
  - _self_

settings:
  key: data.edge_probability
  values: [0.1, 0.3, 0.5]
  label: Probability of an edge
