# @package _global_
# python run.py experiment=edges_added
# What do false edges in the given graph cost?
defaults:
  - /experiment/base/spoiled
  - _self_

graph:
  edit: add

settings:
  label: Edges added to the true graph
