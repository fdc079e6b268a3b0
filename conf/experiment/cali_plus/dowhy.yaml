# @package _global_
# python run.py experiment=dowhy
# How do DoWhy's anomaly scores compare? Without DoWhy (make dowhy) the other methods still run.
defaults:
  - /experiment/base/synthetic
  - /method@methods.cali_plus_star: cali_plus_star
  - /method@methods.cali_plus: cali_plus
  - /method@methods.cali_star: cali_star
  - /method@methods.cali: cali
  - /method@methods.dowhy_star: dowhy_star
  - /method@methods.scm_star: scm_star
  - /method@methods.chance: chance
  - _self_

settings:
  values: [4]

metrics: [top_k_recall, top_3_recall, average_precision]

figures:
  dowhy:
    kind: points
    panels:
      - {metric: top_k_recall, limits: [0, 1.02]}
      - {metric: average_precision, limits: [0, 1.02]}
