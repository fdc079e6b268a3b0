# @package _global_
# python run.py experiment=metrics_synth
# Does the order of the methods on synthetic data hold under other ranking metrics?
defaults:
  - /experiment/base/synthetic
  - /experiment/base/localization
  - _self_

metrics: [top_3_recall, top_5_recall, average_precision, auc]

figures:
  ranking:
    kind: lines
    panels:
      - {metric: top_3_recall, limits: [0, 1.02]}
      - {metric: top_5_recall, limits: [0, 1.02]}
      - {metric: average_precision, limits: [0, 1.02]}
      - {metric: auc, limits: [0.4, 1.02]}
