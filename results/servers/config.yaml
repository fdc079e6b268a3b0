name: servers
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
  _target_: data_gen.logs.servers.Servers
  logs: whole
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
  smoothed_pca:
    label: Dynamic PCA, moving mean
    colour: '#661100'
    marker: p
    _target_: baselines.logs.pca.Pca
    lags: 2
    variance: 0.99
    level: 0.001
    window: 16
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
  always:
    label: Always alarming
    colour: '#BBBBBB'
    marker: _
    _target_: baselines.logs.always.AlwaysAlarm
most_seeds: 1
settings:
  key: data.logs
  values:
  - whole
  - incidents
  ticks:
    whole: Whole logs
    incidents: Each incident alone
  without:
    incidents:
    - always
metrics:
- row_precision_by_log
- incidents_with_alarm
- other_alarms
- false_alarms
- true_values_overwritten
- causes_among_first
figures:
  alarms:
    kind: bars
    settings:
    - whole
    panels:
    - metric: row_precision_by_log
      limits:
      - 0
      - 1.02
    - metric: incidents_with_alarm
      limits:
      - 0
      - 1.02
    - metric: other_alarms
    - metric: false_alarms
      limits:
      - 0
      - 1.02
    - metric: true_values_overwritten
  causes:
    kind: bars
    settings:
    - incidents
    panels:
    - metric: causes_among_first
      limits:
      - 0
      - 1.02
seeds: 20
