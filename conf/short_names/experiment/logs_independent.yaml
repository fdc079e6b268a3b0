# @package _global_
defaults:
  - cali_plus/logs_independent
