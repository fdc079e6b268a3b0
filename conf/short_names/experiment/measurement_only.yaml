# @package _global_
defaults:
  - appendix/measurement_only
