# @package _global_
# Localization and classification side by side, for worlds that break an assumption of CALI.
defaults:
  - localization
  - /method@methods.marg_star: marg_star
  - /method@methods.marg_tuned_star: marg_tuned_star
  - /method@methods.marg: marg
  - _self_

methods:
  marg_star:
    localizer: ${methods.cali_star}
  marg_tuned_star:
    localizer: ${methods.cali_star}
  marg:
    localizer: ${methods.cali}

figures:
  localization_and_classification:
    kind: lines
    panels:
      - {metric: top_k_recall, off_axis: chance}
      - {metric: type_accuracy, guessing: 0.5}
      - {metric: typed_cells}
