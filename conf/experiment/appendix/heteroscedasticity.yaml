# @package _global_
# python run.py experiment=heteroscedasticity
# What happens when the size of the noise follows the signal?
defaults:
  - /experiment/base/synthetic
  - /experiment/base/violation
  - _self_

data:
  strength: 3

settings:
  key: data.heteroscedasticity
  values: [0, 0.5, 1]
  label: Heteroscedasticity
