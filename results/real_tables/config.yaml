name: real_tables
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
  _target_: data_gen.real_table.RealTable
  table: abalone
  error: swap
  n_rows: 2000
  contamination: 0.05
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
      _target_: baselines.discovery.cali_graph.CaliGraph
    without: []
  trees:
    label: ExtraTrees
    colour: '#228833'
    marker: ^
    _target_: baselines.localization.trees.TreeResiduals
    n_trees: 60
    leaf_size: 2
    damping: 0.3
  ddc:
    label: DDC
    colour: '#4477AA'
    marker: s
    _target_: baselines.localization.ddc.DDC
    tolerance: 0.99
    min_correlation: 0.5
  marginal_z:
    label: Marginal z
    colour: '#555555'
    marker: v
    _target_: baselines.localization.marginal_z.MarginalZ
metrics:
- cell_average_precision
- overwrite_precision
- overwrite_recall
- error_left
settings:
  key: data.table
  values:
  - abalone
  - concrete
  - red_wine
  - air_quality
  - beijing
  ticks:
    abalone: Abalone
    concrete: Concrete
    red_wine: Red wine
    air_quality: Air quality
    beijing: Beijing
figures:
  real_tables:
    kind: points
    panels:
    - metric: cell_average_precision
      limits:
      - 0
      - 1.02
    - metric: error_left
      log: true
      no_change: 1
    - metric: overwrite_precision
      limits:
      - 0
      - 1.02
    - metric: overwrite_recall
      limits:
      - 0
      - 1.02
seeds: 20
