# @package _global_
# python run.py experiment=edges_removed
# What do edges missing from the given graph cost?
defaults:
  - /experiment/base/spoiled
  - _self_

graph:
  edit: remove

settings:
  label: Edges removed from the true graph
