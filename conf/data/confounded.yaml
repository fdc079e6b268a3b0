defaults:
  - synthetic@base
  - _self_

_target_: data_gen.variants.Confounded
base:
  n_nodes: ${synthetic_nodes}
n_hidden: 5
