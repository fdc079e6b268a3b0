# @package _global_
defaults:
  - appendix/intervention_strengths
