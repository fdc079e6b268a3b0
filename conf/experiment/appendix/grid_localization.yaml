# @package _global_
# python run.py experiment=grid_localization
# Do other settings help the localizers? Each changes one factor of our default, marked †.
# Left out for their cost: 500 epochs, and other autoencoders for DiCE. M2OE has grid_m2oe.
defaults:
  - /experiment/base/grid
  - /method@methods.chance: chance
  - _self_

methods:
  candidate:
    {label: Localizer, colour: "#117733", marker: s, _target_: baselines.localization.chance.Chance}

settings:
  key: methods.candidate
  label: Localizer and setting
  values:
    AE-SHAP †: &shap
      _target_: baselines.localization.ae_shap.AutoencoderShap
      detector: ${detector}
      autoencoder: &ae {_target_: baselines.detection.autoencoder.Autoencoder}
    AE-SHAP, batch 64: {<<: *shap, autoencoder: {<<: *ae, batch_size: 64}}
    AE-SHAP, batch 128: {<<: *shap, autoencoder: {<<: *ae, batch_size: 128}}
    AE-SHAP, 100 epochs: {<<: *shap, autoencoder: {<<: *ae, epochs: 100}}
    AE-REC †: &rec
      _target_: baselines.localization.ae_rec.AutoencoderReconstruction
      detector: ${detector}
    AE-REC, batch 64: {<<: *rec, autoencoder: {<<: *ae, batch_size: 64}}
    AE-REC, batch 128: {<<: *rec, autoencoder: {<<: *ae, batch_size: 128}}
    AE-REC, 100 epochs: {<<: *rec, autoencoder: {<<: *ae, epochs: 100}}
    Ordering †: &ordering
      _target_: baselines.localization.score_ordering.ScoreOrdering
      detector: ${detector}
    Ordering, density: {<<: *ordering, scorer: inverse_density}
    Traversal* †: &traversal
      _target_: baselines.localization.smooth_traversal.SmoothTraversal
      graph: {_target_: baselines.discovery.true_graph.TrueGraph}
      detector: ${detector}
    Traversal*, unscaled: {<<: *traversal, scorer: median_cdf}
    Traversal*, density: {<<: *traversal, scorer: inverse_density}

metrics: [top_k_recall]

figures:
  grid_localization:
    kind: points
    panels:
      - {metric: top_k_recall, limits: [0, 1.02]}
