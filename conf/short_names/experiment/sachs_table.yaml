# @package _global_
defaults:
  - appendix/sachs_table
