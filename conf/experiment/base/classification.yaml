# @package _global_
# CALI+ and the methods that the paper compares at telling the two kinds of anomaly apart.
defaults:
  - /method@methods.cali_plus_star: cali_plus_star
  - /method@methods.cali_plus: cali_plus
  - /method@methods.cali_star: cali_star
  - /method@methods.marg_star: marg_star
  - /method@methods.marg_tuned_star: marg_tuned_star
  - /method@methods.cali: cali
  - /method@methods.marg: marg
  - /method@methods.marg_tuned: marg_tuned
  - _self_

# Marg types the cells that CALI found, whatever CALI's settings.
methods:
  marg_star:
    localizer: ${methods.cali_star}
  marg_tuned_star:
    localizer: ${methods.cali_star}
  marg:
    localizer: ${methods.cali}
  marg_tuned:
    localizer: ${methods.cali}

metrics: [type_accuracy]
