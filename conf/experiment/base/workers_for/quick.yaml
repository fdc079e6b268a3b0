# @package _global_
# Each worker spends seconds on imports, which so short a run does not repay.
workers: 2
