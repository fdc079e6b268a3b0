# @package _global_
# Tables small enough for the authors' package, with three edges on average.
defaults:
  - /data: synthetic
  - _self_

data:
  n_rows: 500
  n_nodes: 4
  edge_probability: 0.5
