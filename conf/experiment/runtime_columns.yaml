# @package _global_
# python run.py experiment=runtime_columns
# How does the time of one thread grow with the columns? Reads the units of experiment=columns.
defaults:
  - columns
  - _self_

figures:
  curves:
    panels:
      - {metric: seconds, log: true}
