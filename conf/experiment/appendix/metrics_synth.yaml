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
      - {metric: top_3_recall, off_axis: chance}
      - {metric: top_5_recall, off_axis: chance}
      - {metric: average_precision, off_axis: chance}
      - {metric: auc, off_axis: chance}
