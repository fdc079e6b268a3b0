# @package _global_
defaults:
  - appendix/detection_synth
