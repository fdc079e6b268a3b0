defaults:
  - synthetic@base
  - _self_

_target_: data_gen.variants.OneKind
base:
  n_nodes: ${synthetic_nodes}
kind: measurement # or mechanistic
