# @package _global_
defaults:
  - cali_plus/calibration
