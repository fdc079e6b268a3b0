# @package _global_
# python run.py experiment=nogam_scales
# Should NoGAM see standardised columns or raw ones? On the tuning seeds.
defaults:
  - /experiment/base/on_graph
  - _self_

first_seed: 1000

settings:
  key: graph.standardise
  values:
    standardised: true
    raw: false
  label: Columns that NoGAM sees
  ticks:
    standardised: Standardised
    raw: Raw
