# @package _global_
defaults:
  - speed/speed
