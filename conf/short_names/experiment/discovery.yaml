# @package _global_
defaults:
  - appendix/discovery
