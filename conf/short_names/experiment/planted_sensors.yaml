# @package _global_
defaults:
  - real_data/planted_sensors
