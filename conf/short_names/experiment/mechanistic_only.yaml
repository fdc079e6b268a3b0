# @package _global_
defaults:
  - appendix/mechanistic_only
