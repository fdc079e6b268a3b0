# @package _global_
# python run.py experiment=missing_values
# Localization among the observed cells, when others are blank at random.
defaults:
  - /experiment/base/synthetic
  - /method@methods.true_model: true_model
  - /method@methods.cali_plus_star: cali_plus_star
  - /method@methods.cali_plus: cali_plus
  - /method@methods.chance: chance
  - _self_

settings:
  key: data.missing
  values: [0, 0.1, 0.2, 0.3]
  label: Share of cells missing

metrics: [top_k_recall, f1, type_accuracy]

figures:
  missing_values:
    kind: lines
    panels:
      - {metric: top_k_recall, off_axis: chance}
      - {metric: f1}
