# @package _global_
defaults:
  - appendix/classification_degree
