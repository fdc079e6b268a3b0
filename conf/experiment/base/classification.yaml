# @package _global_
# The methods that the paper compares at telling the two kinds of anomaly apart.
defaults:
  - /method@methods.cali_star: cali_star
  - /method@methods.marg_star: marg_star
  - /method@methods.cali: cali
  - /method@methods.marg: marg
  - _self_

metrics: [type_accuracy]
