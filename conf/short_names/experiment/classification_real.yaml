# @package _global_
defaults:
  - paper/classification_real
