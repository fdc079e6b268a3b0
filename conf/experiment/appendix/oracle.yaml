# @package _global_
# python run.py experiment=oracle
# CALI's greedy search against enumeration of every assignment, on graphs small enough for it.
defaults:
  - /experiment/base/synthetic
  - /method@methods.cali_plus_star: cali_plus_star
  - /method@methods.cali_star: cali_star
  - /method@methods.opt_star: opt_star
  - /method@methods.chance: chance
  - _self_

data:
  n_rows: 500
  n_nodes: 3

metrics: [top_k_recall, f1, type_accuracy]

figures:
  oracle:
    kind: lines
    panels:
      - {metric: top_k_recall, off_axis: chance}
      - {metric: type_accuracy, guessing: 0.5, limits: [0, 1.02]}
      - {metric: typed_cells}
