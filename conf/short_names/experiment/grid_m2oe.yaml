# @package _global_
defaults:
  - appendix/grid_m2oe
