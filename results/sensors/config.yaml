name: sensors
output_dir: outputs
store_dir: outputs/store
track: true
tracking_uri: null
workers: null
first_seed: 0
only: null
max_rows: null
synthetic_nodes: 15
data: null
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
settings:
  values:
    logan:
      _target_: data_gen.logs.logan.Logan
      half: all
  key: data
  ticks:
    logan: Logan River
methods:
  cali_time:
    label: CALITime
    colour: '#009E73'
    marker: D
    _target_: baselines.logs.cali_time.CaliTime
    graph_given: false
  pca:
    label: PCA
    colour: '#332288'
    marker: s
    _target_: baselines.logs.pca.Pca
    lags: 0
    variance: 0.99
    level: 0.001
  dynamic_pca:
    label: Dynamic PCA
    colour: '#AA4499'
    marker: P
    _target_: baselines.logs.pca.Pca
    lags: 2
    variance: 0.99
    level: 0.001
  smoothed_pca:
    label: Dynamic PCA, moving mean
    colour: '#661100'
    marker: p
    _target_: baselines.logs.pca.Pca
    lags: 2
    variance: 0.99
    level: 0.001
    window: 16
  hampel:
    label: Hampel
    colour: '#CC6677'
    marker: X
    _target_: baselines.logs.hampel.Hampel
    half_width: 48
    threshold: 3.0
  robust_z:
    label: Robust z (BARO)
    colour: '#555555'
    marker: v
    _target_: baselines.logs.robust_z.RobustZ
  local_z:
    label: Local z
    colour: '#0072B2'
    marker: <
    _target_: baselines.logs.local_z.LocalZ
    window: 200
    floor: 0.3
most_seeds: 1
metrics:
- cell_average_precision
- cell_average_precision_held_out
figures:
  sensors:
    kind: bars
    panels:
    - metric: cell_average_precision
    - metric: cell_average_precision_held_out
seeds: 20
