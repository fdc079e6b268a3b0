# @package _global_
# python run.py experiment=rca_real
# Root-cause localization on real data.
defaults:
  - /experiment/base/real
  - /experiment/base/localization
  - /method@methods.score_ordering_tuned: score_ordering_tuned
  - _self_

figures:
  top_k_recall:
    kind: points
    panels:
      - {metric: top_k_recall, limits: [0, 1.02]}
      - {metric: f1, limits: [0, 1.02]}
