# @package _global_
# python run.py experiment=ceiling
# How close the methods come to the posterior under the generator's own model.
defaults:
  - /experiment/base/synthetic
  - /method@methods.true_model: true_model
  - /method@methods.cali_plus_star: cali_plus_star
  - /method@methods.cali_plus: cali_plus
  - /method@methods.cali_star: cali_star
  - /method@methods.chance: chance
  - _self_

settings:
  values: [3, 4, 5, 10, 20]

metrics: [top_k_recall, f1, type_accuracy]

figures:
  ceiling:
    kind: lines
    log_x: true
    panels:
      - {metric: top_k_recall, limits: [0, 1.02]}
      - {metric: top_k_recall, limits: [0.75, 1.01]} # the top of the first panel, enlarged
      - {metric: f1}
      - {metric: type_accuracy, guessing: 0.5}
