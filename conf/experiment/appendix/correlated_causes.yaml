# @package _global_
# python run.py experiment=correlated_causes
# What happens when root causes come in pairs, one of each kind?
defaults:
  - /data: synthetic
  - /experiment/base/violation
  - _self_

data: {n_nodes: "${synthetic_nodes}", strength: 3}

settings:
  key: data
  values:
    "0": {} # the units of rca_synth
    "0.5": {_target_: data_gen.variants.CorrelatedCauses, base: "${data}", correlation: 0.5}
    "1": {_target_: data_gen.variants.CorrelatedCauses, base: "${data}", correlation: 1.0}
  label: Correlation of paired root causes
