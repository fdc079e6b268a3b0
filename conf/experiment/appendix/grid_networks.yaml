# @package _global_
# python run.py experiment=grid_networks
# Do other settings help the neural detectors? Each changes one factor of the paper's, marked †.
# Left out for their cost: the autoencoder at 500 epochs, and the flow at 100 and 500.
defaults:
  - /experiment/base/detector_grid
  - _self_

settings:
  values:
    AE †: &ae {_target_: baselines.detection.autoencoder.Autoencoder}
    AE, batch 64: {<<: *ae, batch_size: 64}
    AE, batch 128: {<<: *ae, batch_size: 128}
    AE, 100 epochs: {<<: *ae, epochs: 100}
    Flow †: &flow {_target_: baselines.detection.flow.Flow}
    Flow, batch 64: {<<: *flow, batch_size: 64}
    Flow, batch 128: {<<: *flow, batch_size: 128}
    SVDD †: &svdd {_target_: baselines.detection.deep_svdd.DeepSVDD}
    SVDD, batch 32: {<<: *svdd, batch_size: 32}
    SVDD, batch 64: {<<: *svdd, batch_size: 64}
    SVDD, 10 epochs: {<<: *svdd, epochs: 10}
    SVDD, 500 epochs: {<<: *svdd, epochs: 500}
