# @package _global_
# python run.py experiment=edges_reversed
# What do edges that point the wrong way in the given graph cost?
defaults:
  - /experiment/base/spoiled
  - _self_

graph:
  edit: reverse

settings:
  label: Edges reversed in the true graph
