# @package _global_
# python run.py experiment=extreme_outliers
# Anomalies so strong that their descendants leave the range of the clean data.
defaults:
  - base/synthetic
  - /method@methods.true_model: true_model
  - /method@methods.cali_plus_star: cali_plus_star
  - /method@methods.cali_plus: cali_plus
  - /method@methods.cali_star: cali_star
  - /method@methods.chance: chance
  - _self_

settings:
  values: [10, 20]

metrics: [top_k_recall, f1, type_accuracy]

figures:
  extreme_outliers:
    kind: points
    panels:
      - {metric: top_k_recall, limits: [0, 1.02]}
      - {metric: f1}
