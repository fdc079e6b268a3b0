name: buildings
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
  _target_: data_gen.logs.air_handlers.AirHandlers
  days: faulty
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
    half_width: 12
    threshold: 3.0
  always:
    label: Always alarming
    colour: '#BBBBBB'
    marker: _
    _target_: baselines.logs.always.AlwaysAlarm
most_seeds: 1
settings:
  key: data.days
  values:
  - healthy
  - faulty
  ticks:
    healthy: Healthy days
    faulty: Faulty days
metrics:
- false_alarms
- faulty_logs_found
- faulty_rows_found
- process_rows_overwritten
figures:
  healthy:
    kind: bars
    settings:
    - healthy
    panels:
    - metric: false_alarms
      off_axis: always
  faulty:
    kind: bars
    settings:
    - faulty
    panels:
    - metric: faulty_logs_found
      limits:
      - 0
      - 1.02
    - metric: faulty_rows_found
      limits:
      - 0
      - 1.02
    - metric: process_rows_overwritten
seeds: 20
