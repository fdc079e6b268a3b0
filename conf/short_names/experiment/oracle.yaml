# @package _global_
defaults:
  - appendix/oracle
