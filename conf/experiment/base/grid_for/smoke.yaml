# @package _global_
# A grid has settings with hundreds of epochs.
data: {n_rows: 70, n_nodes: 3}
