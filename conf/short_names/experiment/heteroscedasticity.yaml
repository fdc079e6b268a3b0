# @package _global_
defaults:
  - appendix/heteroscedasticity
