# @package _global_
defaults:
  - appendix/correlated_causes
