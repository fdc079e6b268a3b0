# @package _global_
defaults:
  - appendix/soft_interventions
