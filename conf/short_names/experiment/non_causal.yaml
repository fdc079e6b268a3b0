# @package _global_
defaults:
  - appendix/non_causal
