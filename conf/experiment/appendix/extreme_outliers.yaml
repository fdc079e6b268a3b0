# @package _global_
# python run.py experiment=extreme_outliers
# What happens when anomalies are so strong that their descendants leave the range of the clean data?
defaults:
  - /experiment/base/synthetic
  - /method@methods.true_model: true_model
  - /experiment/base/violation
  - _self_

settings:
  values: [6, 10, 20]

figures:
  extreme_outliers:
    kind: points
    panels:
      - {metric: top_k_recall, off_axis: chance}
      - {metric: f1}
