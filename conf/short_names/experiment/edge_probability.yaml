# @package _global_
defaults:
  - appendix/edge_probability
