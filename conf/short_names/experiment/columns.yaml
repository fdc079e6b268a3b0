# @package _global_
defaults:
  - appendix/columns
