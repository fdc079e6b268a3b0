# @package _global_
defaults:
  - real_data/verdicts
