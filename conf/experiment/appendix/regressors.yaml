# @package _global_
# python run.py experiment=regressors
# Does CALI depend on its regressor: our median splines, or pyGAM?
defaults:
  - /experiment/base/synthetic
  - /method@methods.cali_plus_star: cali_plus_star
  - /method@methods.cali_star: cali_star
  - /method@methods.cali_pygam_star: cali_star
  - /method@methods.chance: chance
  - _self_

methods:
  cali_pygam_star: {regressor: pygam, label: "CALI*, pyGAM", linestyle: "-.", marker: "s"}

metrics: [top_k_recall, f1, type_accuracy]

figures:
  regressors:
    kind: lines
    panels:
      - {metric: top_k_recall, off_axis: chance}
      - {metric: type_accuracy, guessing: 0.5}
      - {metric: typed_cells}
