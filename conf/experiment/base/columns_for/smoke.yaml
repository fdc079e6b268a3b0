# @package _global_
settings:
  values: [3, 5]
