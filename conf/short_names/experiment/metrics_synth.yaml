# @package _global_
defaults:
  - appendix/metrics_synth
