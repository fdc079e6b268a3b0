# @package _global_
# python run.py experiment=confounding
# What happens when up to half of the model's variables are not recorded?
defaults:
  - /data: synthetic
  - /experiment/base/violation
  - _self_

data: {n_nodes: "${synthetic_nodes}", strength: 3}

settings:
  key: data
  values:
    "0": {} # the units of rca_synth
    "7": {_target_: data_gen.variants.Confounded, base: "${data}", n_hidden: 7}
    "15": {_target_: data_gen.variants.Confounded, base: "${data}", n_hidden: 15}
  label: Hidden variables
