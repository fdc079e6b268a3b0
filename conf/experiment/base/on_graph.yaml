# @package _global_
# CALI+ and CALI, both on whichever graph the setting names.
defaults:
  - /data: synthetic
  - /method@methods.cali_plus: cali_plus
  - /method@methods.cali: cali
  - /method@methods.chance: chance
  - _self_

data:
  n_nodes: ${synthetic_nodes}

methods:
  cali_plus:
    graph: ${graph}

settings:
  key: graph

metrics: [top_k_recall, average_precision, type_accuracy, shd]

figures:
  localization:
    kind: points
    panels:
      - {metric: top_k_recall, limits: [0, 1.02]}
      - {metric: top_k_recall, limits: [0.7, 1.01]} # the top of the first panel, enlarged
      - {metric: average_precision, limits: [0, 1.02]}
  classification:
    kind: points
    panels:
      - {metric: type_accuracy, guessing: 0.5}
      - {metric: typed_cells}
      - {metric: shd}
