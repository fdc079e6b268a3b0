# @package _global_
# A baseline's settings on tuning seeds, at strength 4, with CALI+ and CALI for scale.
defaults:
  - /data: synthetic
  - /method@methods.cali_plus_star: cali_plus_star
  - /method@methods.cali_star: cali_star
  - _self_
  - optional grid_for: ${profile}

first_seed: 1000

data:
  n_nodes: ${synthetic_nodes}
