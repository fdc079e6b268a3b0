# @package _global_
# The localization methods over a numeric setting.
defaults:
  - localization
  - _self_

figures:
  curves:
    kind: lines
    panels:
      - {metric: top_k_recall, limits: [0, 1.02]}
      - {metric: f1, limits: [0, 1.02]}
