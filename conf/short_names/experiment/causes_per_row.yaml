# @package _global_
defaults:
  - appendix/causes_per_row
