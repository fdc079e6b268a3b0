# @package _global_
defaults:
  - appendix/authors
