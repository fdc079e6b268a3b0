name: rate_recovery
output_dir: outputs
store_dir: outputs/store
track: true
tracking_uri: null
workers: null
first_seed: 0
only: null
max_rows: null
synthetic_nodes: 15
data:
  base:
    _target_: data_gen.synthetic.Synthetic
    n_rows: 2000
    n_nodes: 5
    edge_probability: 0.5
    strength: 5
    contamination: 0.1
    padding: 3.0
    two_sided: false
    noise_scale: 0.03
    bound: 1000000.0
    mechanism: linear
    noise: gaussian
    heteroscedasticity: 0.0
    missing: 0.0
  _target_: data_gen.variants.UnequalRates
  lowest: 0.001
  highest: 0.005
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
settings:
  key: data.base.n_rows
  values:
  - 500
  - 2000
  - 10000
  - 50000
  label: Rows
metrics:
- measurement_rate_error
- mechanistic_rate_error
- sink_rate_error
- split_error
- sink_split_error
figures:
  rates:
    kind: lines
    log_x: true
    panels:
    - metric: measurement_rate_error
      log: true
    - metric: mechanistic_rate_error
      log: true
    - metric: sink_rate_error
      log: true
  splits:
    kind: lines
    log_x: true
    panels:
    - metric: split_error
      limits:
      - 0
      - 0.65
    - metric: sink_split_error
      limits:
      - 0
      - 0.65
seeds: 5
