# @package _global_
# Errors planted in real tables, and the methods that need no graph to find them.
defaults:
  - /data: real_table
  - /method@methods.cali_plus: cali_plus
  - /method@methods.trees: trees
  - /method@methods.ddc: ddc
  - /method@methods.marginal_z: marginal_z
  - _self_

metrics: [cell_average_precision, overwrite_precision, overwrite_recall, error_left]
