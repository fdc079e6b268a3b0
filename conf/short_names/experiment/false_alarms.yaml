# @package _global_
defaults:
  - cali_plus/false_alarms
