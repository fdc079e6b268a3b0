# @package _global_
defaults:
  - appendix/extreme_outliers
