# @package _global_
defaults:
  - appendix/data_graphs
