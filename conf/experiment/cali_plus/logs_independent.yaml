# @package _global_
# python run.py experiment=logs_independent
# What does CALITime lose to CALI+ when the rows are independent?
defaults:
  - /experiment/base/synthetic
  - /method/logs@methods.cali_time_star: cali_time_star
  - /method/logs@methods.cali_time: cali_time
  - /method@methods.cali_plus_star: cali_plus_star
  - /method@methods.cali_plus: cali_plus
  - /method@methods.chance: chance
  - _self_

most_seeds: 3

metrics: [top_k_recall, f1]

figures:
  logs_independent:
    kind: lines
    panels:
      - {metric: top_k_recall, off_axis: chance}
      - {metric: f1}
