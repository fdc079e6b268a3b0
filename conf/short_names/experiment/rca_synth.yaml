# @package _global_
defaults:
  - paper/rca_synth
