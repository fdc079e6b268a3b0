# @package _global_
defaults:
  - real_data/known_errors
