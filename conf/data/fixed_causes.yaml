defaults:
  - synthetic@base
  - _self_

_target_: data_gen.variants.FixedCauses
base:
  n_nodes: ${synthetic_nodes}
n_causes: 2 # in each anomalous row
