name: real_table_errors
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
  key: data
  values:
    abalone_offset:
      table: abalone
      error: offset
    concrete_offset:
      table: concrete
      error: offset
    red_wine_offset:
      table: red_wine
      error: offset
    air_quality_offset:
      table: air_quality
      error: offset
    beijing_offset:
      table: beijing
      error: offset
    abalone_decimal:
      table: abalone
      error: decimal
    concrete_decimal:
      table: concrete
      error: decimal
    red_wine_decimal:
      table: red_wine
      error: decimal
    air_quality_decimal:
      table: air_quality
      error: decimal
    beijing_decimal:
      table: beijing
      error: decimal
    abalone_zero:
      table: abalone
      error: zero
    concrete_zero:
      table: concrete
      error: zero
    red_wine_zero:
      table: red_wine
      error: zero
    air_quality_zero:
      table: air_quality
      error: zero
    beijing_zero:
      table: beijing
      error: zero
  ticks:
    abalone_offset: Abalone, offset
    concrete_offset: Concrete, offset
    red_wine_offset: Red wine, offset
    air_quality_offset: Air quality, offset
    beijing_offset: Beijing, offset
    abalone_decimal: Abalone, decimal
    concrete_decimal: Concrete, decimal
    red_wine_decimal: Red wine, decimal
    air_quality_decimal: Air quality, decimal
    beijing_decimal: Beijing, decimal
    abalone_zero: Abalone, zero
    concrete_zero: Concrete, zero
    red_wine_zero: Red wine, zero
    air_quality_zero: Air quality, zero
    beijing_zero: Beijing, zero
figures:
  offset:
    kind: points
    settings:
    - abalone_offset
    - concrete_offset
    - red_wine_offset
    - air_quality_offset
    - beijing_offset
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
  decimal:
    kind: points
    settings:
    - abalone_decimal
    - concrete_decimal
    - red_wine_decimal
    - air_quality_decimal
    - beijing_decimal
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
  zero:
    kind: points
    settings:
    - abalone_zero
    - concrete_zero
    - red_wine_zero
    - air_quality_zero
    - beijing_zero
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
seeds: 5
