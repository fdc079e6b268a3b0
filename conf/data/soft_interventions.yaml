defaults:
  - synthetic@base
  - _self_

_target_: data_gen.variants.SoftInterventions
base:
  n_nodes: ${synthetic_nodes}
