# @package _global_
defaults:
  - appendix/realistic_real
