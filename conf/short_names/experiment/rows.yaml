# @package _global_
defaults:
  - appendix/rows
