# @package _global_
# Synthetic data at the paper's three strengths.
defaults:
  - /data: synthetic
  - _self_

data:
  n_nodes: ${synthetic_nodes}

settings:
  key: data.strength
  values: [3, 4, 5]
  label: Anomaly strength (standard deviations)
