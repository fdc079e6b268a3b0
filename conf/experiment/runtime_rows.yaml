# @package _global_
# python run.py experiment=runtime_rows
# How does the time of one thread grow with the rows? Reads the units of experiment=rows.
defaults:
  - rows
  - _self_

figures:
  curves:
    panels:
      - {metric: seconds, log: true}
