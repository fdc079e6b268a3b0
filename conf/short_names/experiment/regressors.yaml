# @package _global_
defaults:
  - appendix/regressors
