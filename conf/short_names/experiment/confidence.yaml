# @package _global_
defaults:
  - appendix/confidence
