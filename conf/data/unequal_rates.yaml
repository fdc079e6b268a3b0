defaults:
  - synthetic@base
  - _self_

_target_: data_gen.variants.UnequalRates
base:
  n_nodes: ${synthetic_nodes}
lowest: 0.002 # rate of one kind in one column
highest: 0.02
