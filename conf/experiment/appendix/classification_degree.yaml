# @package _global_
# python run.py experiment=classification_degree
# Are the two kinds easier to tell apart at a node with more parents and children?
defaults:
  - /data: hub
  - /method@methods.cali_plus_star: cali_plus_star
  - /method@methods.cali_star: cali_star
  - /method@methods.marg_star: marg_star
  - /method@methods.marg_tuned_star: marg_tuned_star
  - _self_

methods:
  marg_star:
    localizer: ${methods.cali_star}
  marg_tuned_star:
    localizer: ${methods.cali_star}

settings:
  key: data.degree
  values: [1, 2, 3, 4]
  label: Parents of the node, and children

metrics: [type_accuracy]

figures:
  classification_degree:
    kind: lines
    panels:
      - {metric: type_accuracy, guessing: 0.5}
      - {metric: typed_cells}
