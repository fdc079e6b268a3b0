# @package _global_
defaults:
  - cali_plus/other_worlds
