defaults:
  - synthetic@base
  - _self_

_target_: data_gen.variants.CorrelatedCauses
base:
  n_nodes: ${synthetic_nodes}
correlation: 1.0 # of a column's mechanistic anomalies and its partner's measurement errors
