name: logs_synth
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
  _target_: data_gen.logs.dynamic.DynamicLog
  n_rows: 2000
  n_nodes: 15
  reference_rows: 1000
  rows_per_fault: 250
  shapes:
  - spike
  - offset
  - drift
  - frozen
  - noise
  - step
  - ramp
  - variance
  strength: 3.0
  n_controllers: 1
  n_analysers: 1
  n_switches: 1
  nonlinearity: 0.3
  wandering: 0.5
  cycle: 0.5
  n_modes: 1
  calendar: 0.0
  start: '2024-01-01'
  timezone: null
  n_counters: 0
  n_states: 0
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
  cali_time_star:
    label: CALITime*
    colour: '#00573F'
    marker: D
    _target_: baselines.logs.cali_time.CaliTime
    graph_given: true
  monitor:
    label: CALITime, monitor
    colour: '#56B4E9'
    marker: d
    _target_: baselines.logs.cali_time.CaliTime
    monitor: true
  cali_plus:
    label: CALI+
    colour: '#E69F00'
    marker: '*'
    _target_: baselines.logs.cali_plus.CaliPlusOnLogs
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
most_seeds: 3
settings:
  key: data
  values:
    reference:
      reference_rows: 1000
    short_reference:
      reference_rows: 100
    dirty:
      reference_rows: 0
    weak:
      strength: 1.5
    ordinary:
      reference_rows: 2000
      n_modes: 3
      calendar: 3.0
      start: '2024-02-26'
      timezone: Europe/Berlin
      n_counters: 2
      n_states: 2
  ticks:
    reference: 'Healthy

      reference'
    short_reference: 'Reference

      of 100 rows'
    dirty: 'One

      dirty log'
    weak: 'Faults

      of 1.5 sd'
    ordinary: 'Ordinary

      plant'
  without:
    short_reference:
    - cali_time_star
    - monitor
    - cali_plus
    dirty:
    - monitor
    weak:
    - cali_time_star
    - monitor
    - cali_plus
    ordinary:
    - monitor
    - cali_plus
metrics:
- faulty_rows_found
- false_alarms
- detection_delay
- sensor_faults_found
- process_rows_overwritten
- cell_average_precision
figures:
  logs_synth:
    kind: points
    panels:
    - metric: faulty_rows_found
      limits:
      - -0.02
      - 1.02
    - metric: false_alarms
      limits:
      - -0.02
      - 1.02
    - metric: detection_delay
    - metric: sensor_faults_found
      limits:
      - -0.02
      - 1.02
    - metric: process_rows_overwritten
      limits:
      - -0.02
      - 1.02
    - metric: cell_average_precision
      limits:
      - -0.02
      - 1.02
seeds: 20
