# @package _global_
defaults:
  - appendix/nogam_scales
