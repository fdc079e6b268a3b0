# @package _global_
defaults:
  - cali_plus/missing_values
