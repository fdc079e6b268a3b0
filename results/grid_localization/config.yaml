name: grid_localization
output_dir: outputs
store_dir: outputs/store
track: true
tracking_uri: null
workers: null
first_seed: 1000
only: null
max_rows: null
synthetic_nodes: 15
data:
  _target_: data_gen.synthetic.Synthetic
  n_rows: 2000
  n_nodes: 15
  edge_probability: 0.3
  strength: 4.0
  contamination: 0.1
  padding: 3.0
  two_sided: false
  noise_scale: 0.1
  bound: 1000000.0
  mechanism: polynomial
  noise: gaussian
  heteroscedasticity: 0.0
  missing: 0.0
graph:
  _target_: baselines.discovery.learned_graph.LearnedGraph
  learner:
    _target_: baselines.discovery.nogam.NoGAM
    stein_ridge: 0.001
    ridge: 0.01
    gamma: 0.01
    n_folds: 5
    alpha: 0.05
    tolerance: 0.1
  prefilter:
    _target_: baselines.discovery.prefilter.DetectorFilter
    detector:
      _target_: baselines.detection.autoencoder.Autoencoder
    share_dropped: 0.05
  standardise: true
detector:
  label: Autoencoder
  colour: '#117733'
  marker: <
  _target_: baselines.detection.autoencoder.Autoencoder
  epochs: 10
  batch_size: 32
methods:
  cali_plus_star:
    label: CALI+*
    colour: '#D55E00'
    marker: '*'
    _target_: baselines.localization.cali_plus.CaliPlus
    graph:
      _target_: baselines.discovery.true_graph.TrueGraph
    without: []
  cali_star:
    label: CALI*
    colour: '#0072B2'
    marker: o
    _target_: baselines.localization.cali.Cali
    graph:
      _target_: baselines.discovery.true_graph.TrueGraph
    regressor: spline
    n_samples: 100
  chance:
    label: Chance
    colour: '#999999'
    linestyle: ':'
    _target_: baselines.localization.chance.Chance
  candidate:
    label: Localizer
    colour: '#117733'
    marker: s
    _target_: baselines.localization.chance.Chance
settings:
  key: methods.candidate
  label: Localizer and setting
  values:
    AE-SHAP †:
      _target_: baselines.localization.ae_shap.AutoencoderShap
      detector:
        label: Autoencoder
        colour: '#117733'
        marker: <
        _target_: baselines.detection.autoencoder.Autoencoder
        epochs: 10
        batch_size: 32
      autoencoder:
        _target_: baselines.detection.autoencoder.Autoencoder
    AE-SHAP, batch 64:
      _target_: baselines.localization.ae_shap.AutoencoderShap
      detector:
        label: Autoencoder
        colour: '#117733'
        marker: <
        _target_: baselines.detection.autoencoder.Autoencoder
        epochs: 10
        batch_size: 32
      autoencoder:
        _target_: baselines.detection.autoencoder.Autoencoder
        batch_size: 64
    AE-SHAP, batch 128:
      _target_: baselines.localization.ae_shap.AutoencoderShap
      detector:
        label: Autoencoder
        colour: '#117733'
        marker: <
        _target_: baselines.detection.autoencoder.Autoencoder
        epochs: 10
        batch_size: 32
      autoencoder:
        _target_: baselines.detection.autoencoder.Autoencoder
        batch_size: 128
    AE-SHAP, 100 epochs:
      _target_: baselines.localization.ae_shap.AutoencoderShap
      detector:
        label: Autoencoder
        colour: '#117733'
        marker: <
        _target_: baselines.detection.autoencoder.Autoencoder
        epochs: 10
        batch_size: 32
      autoencoder:
        _target_: baselines.detection.autoencoder.Autoencoder
        epochs: 100
    AE-REC †:
      _target_: baselines.localization.ae_rec.AutoencoderReconstruction
      detector:
        label: Autoencoder
        colour: '#117733'
        marker: <
        _target_: baselines.detection.autoencoder.Autoencoder
        epochs: 10
        batch_size: 32
    AE-REC, batch 64:
      _target_: baselines.localization.ae_rec.AutoencoderReconstruction
      detector:
        label: Autoencoder
        colour: '#117733'
        marker: <
        _target_: baselines.detection.autoencoder.Autoencoder
        epochs: 10
        batch_size: 32
      autoencoder:
        _target_: baselines.detection.autoencoder.Autoencoder
        batch_size: 64
    AE-REC, batch 128:
      _target_: baselines.localization.ae_rec.AutoencoderReconstruction
      detector:
        label: Autoencoder
        colour: '#117733'
        marker: <
        _target_: baselines.detection.autoencoder.Autoencoder
        epochs: 10
        batch_size: 32
      autoencoder:
        _target_: baselines.detection.autoencoder.Autoencoder
        batch_size: 128
    AE-REC, 100 epochs:
      _target_: baselines.localization.ae_rec.AutoencoderReconstruction
      detector:
        label: Autoencoder
        colour: '#117733'
        marker: <
        _target_: baselines.detection.autoencoder.Autoencoder
        epochs: 10
        batch_size: 32
      autoencoder:
        _target_: baselines.detection.autoencoder.Autoencoder
        epochs: 100
    Ordering †:
      _target_: baselines.localization.score_ordering.ScoreOrdering
      detector:
        label: Autoencoder
        colour: '#117733'
        marker: <
        _target_: baselines.detection.autoencoder.Autoencoder
        epochs: 10
        batch_size: 32
    Ordering, density:
      _target_: baselines.localization.score_ordering.ScoreOrdering
      detector:
        label: Autoencoder
        colour: '#117733'
        marker: <
        _target_: baselines.detection.autoencoder.Autoencoder
        epochs: 10
        batch_size: 32
      scorer: inverse_density
    Traversal* †:
      _target_: baselines.localization.smooth_traversal.SmoothTraversal
      graph:
        _target_: baselines.discovery.true_graph.TrueGraph
      detector:
        label: Autoencoder
        colour: '#117733'
        marker: <
        _target_: baselines.detection.autoencoder.Autoencoder
        epochs: 10
        batch_size: 32
    Traversal*, unscaled:
      _target_: baselines.localization.smooth_traversal.SmoothTraversal
      graph:
        _target_: baselines.discovery.true_graph.TrueGraph
      detector:
        label: Autoencoder
        colour: '#117733'
        marker: <
        _target_: baselines.detection.autoencoder.Autoencoder
        epochs: 10
        batch_size: 32
      scorer: median_cdf
    Traversal*, density:
      _target_: baselines.localization.smooth_traversal.SmoothTraversal
      graph:
        _target_: baselines.discovery.true_graph.TrueGraph
      detector:
        label: Autoencoder
        colour: '#117733'
        marker: <
        _target_: baselines.detection.autoencoder.Autoencoder
        epochs: 10
        batch_size: 32
      scorer: inverse_density
metrics:
- top_k_recall
figures:
  grid_localization:
    kind: points
    panels:
    - metric: top_k_recall
      limits:
      - 0
      - 1.02
seeds: 5
