# @package _global_
defaults:
  - real_data/real_tables
