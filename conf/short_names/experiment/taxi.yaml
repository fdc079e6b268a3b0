# @package _global_
defaults:
  - paper/taxi
