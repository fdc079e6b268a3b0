# @package _global_
# CALI+ and the methods that the paper compares at telling the two kinds of anomaly apart.
defaults:
  - /method@methods.cali_plus_star: cali_plus_star
  - /method@methods.cali_plus: cali_plus
  - /method@methods.cali_star: cali_star
  - /method@methods.marg_star: marg_star
  - /method@methods.cali: cali
  - /method@methods.marg: marg
  - _self_

# Marg types the cells that CALI found, whatever CALI's settings.
methods:
  marg_star:
    localizer: ${methods.cali_star}
  marg:
    localizer: ${methods.cali}

metrics: [type_accuracy]
