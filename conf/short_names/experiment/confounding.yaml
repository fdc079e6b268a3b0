# @package _global_
defaults:
  - appendix/confounding
