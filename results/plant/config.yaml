name: plant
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
    tep_healthy:
      _target_: data_gen.logs.tennessee_eastman.TennesseeEastman
      runs: healthy
      half: all
    tep_faults:
      _target_: data_gen.logs.tennessee_eastman.TennesseeEastman
      runs: faults
      half: all
    tep_planted:
      _target_: data_gen.logs.tennessee_eastman.TennesseeEastman
      runs: planted
      half: all
    skab:
      _target_: data_gen.logs.skab.Skab
      half: all
  key: data
  ticks:
    tep_healthy: 'TEP,

      healthy'
    tep_faults: 'TEP,

      21 faults'
    tep_planted: 'TEP,

      sensor faults'
    skab: SKAB
  without:
    tep_planted:
    - monitor
methods:
  cali_time:
    label: CALITime
    colour: '#009E73'
    marker: D
    _target_: baselines.logs.cali_time.CaliTime
    graph_given: false
  monitor:
    label: CALITime, monitor
    colour: '#56B4E9'
    marker: d
    _target_: baselines.logs.cali_time.CaliTime
    monitor: true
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
metrics:
- faulty_rows_found
- false_alarms
- detection_delay
- sensor_faults_found
- process_rows_overwritten
- alarm_f1
- faulty_rows_found_held_out
- false_alarms_held_out
- detection_delay_held_out
- sensor_faults_found_held_out
- process_rows_overwritten_held_out
- alarm_f1_held_out
figures:
  plant:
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
    - metric: alarm_f1
      limits:
      - -0.02
      - 1.02
  held_out:
    kind: points
    settings:
    - tep_faults
    - tep_planted
    - skab
    panels:
    - metric: faulty_rows_found_held_out
      limits:
      - -0.02
      - 1.02
    - metric: false_alarms_held_out
      limits:
      - -0.02
      - 1.02
    - metric: detection_delay_held_out
    - metric: sensor_faults_found_held_out
      limits:
      - -0.02
      - 1.02
    - metric: process_rows_overwritten_held_out
      limits:
      - -0.02
      - 1.02
    - metric: alarm_f1_held_out
      limits:
      - -0.02
      - 1.02
seeds: 20
