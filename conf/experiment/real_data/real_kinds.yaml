# @package _global_
# python run.py experiment=real_kinds
# On real data, how many kinds are decided, and how many of those are wrong?
defaults:
  - /experiment/base/real
  - /method@methods.cali_plus_star: cali_plus_star
  - /method@methods.cali_plus: cali_plus
  - /method@methods.cali_star: cali_star
  - /method@methods.chance: chance
  - _self_

metrics: [top_k_recall, f1, wrong_kinds, decided_share]

figures:
  kinds:
    kind: points
    panels:
      - {metric: wrong_kinds}
      - {metric: decided_share, limits: [0, 1.02]}
      - {metric: top_k_recall, limits: [0, 1.02]}
      - {metric: f1, limits: [0, 1.02]}
