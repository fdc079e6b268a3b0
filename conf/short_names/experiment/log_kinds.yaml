# @package _global_
defaults:
  - real_data/log_kinds
