# @package _global_
# Shows that an experiment runs. Its numbers mean nothing.
seeds: 1
max_rows: 200
synthetic_nodes: 5
detector:
  epochs: 1
