name: nogam_scales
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
  cali_plus:
    label: CALI+
    colour: '#E69F00'
    linestyle: --
    marker: '*'
    _target_: baselines.localization.cali_plus.CaliPlus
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
    without: []
  cali:
    label: CALI
    colour: '#56B4E9'
    linestyle: --
    marker: o
    _target_: baselines.localization.cali.Cali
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
    regressor: spline
    n_samples: 100
  chance:
    label: Chance
    colour: '#999999'
    linestyle: ':'
    _target_: baselines.localization.chance.Chance
settings:
  key: graph.standardise
  values:
    standardised: true
    raw: false
  label: Columns that NoGAM sees
  ticks:
    standardised: Standardised
    raw: Raw
metrics:
- top_k_recall
- average_precision
- type_accuracy
- shd
figures:
  localization:
    kind: points
    panels:
    - metric: top_k_recall
      limits:
      - 0
      - 1.02
    - metric: top_k_recall
      limits:
      - 0.7
      - 1.01
    - metric: average_precision
      limits:
      - 0
      - 1.02
  classification:
    kind: points
    panels:
    - metric: type_accuracy
      guessing: 0.5
    - metric: typed_cells
    - metric: shd
seeds: 5
