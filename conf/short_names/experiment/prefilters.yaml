# @package _global_
defaults:
  - appendix/prefilters
