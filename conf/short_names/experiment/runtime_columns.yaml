# @package _global_
defaults:
  - speed/runtime_columns
