# @package _global_
defaults:
  - appendix/rate_recovery
