# @package _global_
defaults:
  - appendix/grid_networks
