# @package _global_
# The localization methods over a numeric setting.
defaults:
  - localization
  - _self_

figures:
  curves:
    kind: lines
    panels:
      - {metric: top_k_recall, off_axis: chance}
      - {metric: f1}
