# @package _global_
# python run.py experiment=grid_m2oe
# Do other settings help M2OE? Each changes one factor of the paper's choice, marked †.
# Left out for their cost: 50 neighbours, and batches of 64.
defaults:
  - /experiment/base/grid
  - /method@methods.m2oe: m2oe
  - /method@methods.chance: chance
  - optional /experiment/base/m2oe_for: ${profile}
  - _self_

settings:
  key: methods.m2oe
  label: Setting of M2OE
  values:
    Paper †: {}
    10 epochs: {epochs: 10}
    100 epochs: {epochs: 100}
    10 neighbours: {n_neighbours: 10}
    Batch 128: {batch_size: 128}

metrics: [top_k_recall]

figures:
  grid_m2oe:
    kind: points
    panels:
      - {metric: top_k_recall, limits: [0, 1.02]}
