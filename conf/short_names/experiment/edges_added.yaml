# @package _global_
defaults:
  - appendix/edges_added
