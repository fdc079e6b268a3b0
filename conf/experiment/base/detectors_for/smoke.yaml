# @package _global_
methods:
  flow: {epochs: 1}
  deep_svdd: {epochs: 1}
  deep_svdd_tuned: {epochs: 1}
  isolation_forest: {n_trees: 10}
