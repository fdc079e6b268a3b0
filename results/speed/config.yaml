name: speed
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
  dowhy_star:
    label: DoWhy*
    colour: '#7B3294'
    marker: h
    _target_: baselines.localization.dowhy_gcm.DoWhy
    detector:
      label: Autoencoder
      colour: '#117733'
      marker: <
      _target_: baselines.detection.autoencoder.Autoencoder
      epochs: 10
      batch_size: 32
    n_jobs: -1
  dowhy_all_rows_star:
    label: DoWhy*, all rows
    colour: '#7B3294'
    marker: H
    _target_: baselines.localization.dowhy_gcm.DoWhy
    detector:
      label: Autoencoder
      colour: '#117733'
      marker: <
      _target_: baselines.detection.autoencoder.Autoencoder
      epochs: 10
      batch_size: 32
    n_jobs: -1
    all_rows: true
    linestyle: --
  ae_shap:
    label: AE-SHAP
    colour: '#CC79A7'
    marker: D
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
      epochs: 10
      batch_size: 32
    n_background: 100
    coalitions_per_column: 32
  isolation_forest:
    label: IsolationForest
    colour: '#777777'
    linestyle: ':'
    marker: s
    _target_: baselines.detection.isolation_forest.IsolationForest
    n_trees: 300
    n_jobs: -1
  cali_plus_star:
    label: CALI+*
    colour: '#D55E00'
    marker: '*'
    _target_: experiments.speed.contenders.Library
  cali_plus:
    label: CALI+
    colour: '#E69F00'
    linestyle: --
    marker: '*'
    _target_: experiments.speed.contenders.Library
    graph_given: false
  cali_star:
    label: CALI*
    colour: '#0072B2'
    _target_: experiments.speed.contenders.Library
    estimator: CALI
  cali_time:
    label: CALITime
    colour: '#009E73'
    marker: D
    _target_: experiments.speed.contenders.LogLibrary
  log_explain:
    label: explain
    colour: '#009E73'
    _target_: experiments.speed.contenders.LiveLog
  monitor_100:
    label: monitor, by the hundred
    colour: '#009E73'
    _target_: experiments.speed.contenders.LiveLog
    at_once: 100
  monitor_1:
    label: monitor, singly
    colour: '#009E73'
    _target_: experiments.speed.contenders.LiveLog
    at_once: 1
  monitor_10_laps:
    label: monitor, 10 times over
    colour: '#009E73'
    _target_: experiments.speed.contenders.LiveLog
    at_once: 100
    laps: 10
  monitor_100_laps:
    label: monitor, 100 times over
    colour: '#009E73'
    _target_: experiments.speed.contenders.LiveLog
    at_once: 100
    laps: 100
  import_cali:
    label: import cali
    colour: black
    _target_: experiments.speed.contenders.Command
    arguments:
    - -c
    - import cali
  import_estimator:
    label: from cali import CALIPlus
    colour: black
    _target_: experiments.speed.contenders.Command
    arguments:
    - -c
    - from cali import CALIPlus
  cali_help:
    label: cali --help
    colour: black
    _target_: experiments.speed.contenders.Command
    arguments:
    - -m
    - cali
    - --help
  import_pandas:
    label: import pandas
    colour: black
    _target_: experiments.speed.contenders.Command
    arguments:
    - -c
    - import pandas
  cali_explain:
    label: cali explain
    colour: black
    _target_: experiments.speed.contenders.Command
    arguments:
    - -m
    - cali
    - explain
    - plant.csv
    - --graph
    - plant.dot
    before:
    - - -m
      - cali
      - example
    - - -m
      - cali
      - explain
      - plant.csv
      - --graph
      - plant.dot
  first_cali_explain:
    label: cali explain, first run
    colour: black
    _target_: experiments.speed.contenders.Command
    arguments:
    - -m
    - cali
    - explain
    - plant.csv
    - --graph
    - plant.dot
    before:
    - - -m
      - cali
      - example
    - - -m
      - cali
      - explain
      - plant.csv
      - --graph
      - plant.dot
    first_run: true
  csv_to_report:
    label: cali explain, CSV to report
    colour: black
    _target_: experiments.speed.contenders.Command
    arguments:
    - -m
    - cali
    - explain
    - table.csv
    before:
    - - -m
      - cali
      - example
    - - -m
      - cali
      - explain
      - plant.csv
free_detector:
- dowhy_star
- dowhy_all_rows_star
warm_up:
  n_rows: 500
  n_nodes: 4
  edge_probability: 0.6
cases:
  small:
    runs:
      cali_plus_star: 5
      cali_plus: 5
      cali_star: 3
      dowhy_star: 3
      dowhy_all_rows_star: 3
      ae_shap: 1
      isolation_forest: 3
  rows_20k:
    data:
      n_rows: 20000
    runs:
      cali_plus_star: 3
      cali_plus: 1
      cali_star: 1
      isolation_forest: 1
  rows_100k:
    data:
      n_rows: 100000
    runs:
      cali_plus_star: 1
      cali_plus: 1
      cali_star: 1
      isolation_forest: 1
  rows_1m:
    data:
      n_rows: 1000000
    runs:
      cali_plus_star: 3
      cali_plus: 1
      cali_star: 1
      isolation_forest: 3
  wide:
    data:
      n_rows: 10000
      n_nodes: 200
      edge_probability: 0.0201
    runs:
      cali_plus_star: 1
      cali_plus: 1
  log_small:
    label: log of {shape}
    data:
      _target_: data_gen.logs.dynamic.DynamicLog
      n_rows: 2000
      n_nodes: 15
      reference_rows: 0
    runs:
      cali_time: 3
  log_1m:
    label: log of {shape}
    data:
      _target_: data_gen.logs.dynamic.DynamicLog
      n_rows: 1000000
      n_nodes: 15
      reference_rows: 0
      rows_per_fault: 2000
    runs:
      cali_time: 1
      isolation_forest: 1
  log_50:
    label: log of {shape}
    data:
      _target_: data_gen.logs.dynamic.DynamicLog
      n_rows: 2000
      n_nodes: 50
      reference_rows: 0
    runs:
      cali_time: 2
  log_500:
    label: log of {shape}
    data:
      _target_: data_gen.logs.dynamic.DynamicLog
      n_rows: 2000
      n_nodes: 500
      reference_rows: 0
    runs:
      cali_time: 1
  live_50:
    timed: live
    label: a row of a live log, {shape}
    data:
      _target_: data_gen.logs.dynamic.DynamicLog
      n_rows: 2000
      n_nodes: 50
    runs:
      log_explain: 5
      monitor_100: 5
      monitor_1: 1
  live_long:
    timed: live
    label: a row of a live log, {shape}
    data:
      _target_: data_gen.logs.dynamic.DynamicLog
      n_rows: 10000
      n_nodes: 5
      rows_per_fault: 2000
    runs:
      monitor_10_laps: 1
      monitor_100_laps: 1
  tennessee_eastman:
    label: Tennessee Eastman
    data:
      _target_: data_gen.logs.tennessee_eastman.TennesseeEastman
      faults:
      - 1
    runs:
      cali_time: 3
  air_quality:
    label: Air quality, 9,357 × 13
    data:
      _target_: experiments.speed.sources.Real
      table: air_quality
    runs:
      cali_plus: 3
      cali_time: 3
  like_air_quality:
    data:
      n_rows: 9357
      n_nodes: 13
    runs:
      cali_plus: 3
  river:
    label: Logan River, 25,881 × 6
    data:
      _target_: experiments.speed.sources.Real
      table: river
    runs:
      cali_plus: 3
      cali_time: 3
  like_river:
    data:
      n_rows: 25881
      n_nodes: 6
    runs:
      cali_plus: 3
  abalone:
    label: Abalone, 4,177 × 8
    data:
      _target_: experiments.speed.sources.Real
      table: abalone
    runs:
      cali_plus: 3
  like_abalone:
    data:
      n_rows: 4177
      n_nodes: 8
    runs:
      cali_plus: 3
  red_wine:
    label: Red wine, 1,599 × 11
    data:
      _target_: experiments.speed.sources.Real
      table: red_wine
    runs:
      cali_plus: 3
  like_red_wine:
    data:
      n_rows: 1599
      n_nodes: 11
    runs:
      cali_plus: 3
  pump:
    label: SKAB pump, 6,764 × 8
    data:
      _target_: experiments.speed.sources.Real
      table: pump
    runs:
      cali_plus: 3
      cali_time: 3
  like_pump:
    data:
      n_rows: 6764
      n_nodes: 8
    runs:
      cali_plus: 3
  plant:
    label: Tennessee Eastman, 1,920 × 52
    data:
      _target_: experiments.speed.sources.Real
      table: plant
    runs:
      cali_plus: 3
      cali_time: 3
  like_plant:
    data:
      n_rows: 1920
      n_nodes: 52
    runs:
      cali_plus: 3
  incidents:
    label: PetShop incidents, 300 × 35
    data:
      _target_: experiments.speed.sources.Real
      table: incidents
    runs:
      cali_plus: 3
      cali_time: 3
  like_incidents:
    data:
      n_rows: 300
      n_nodes: 35
    runs:
      cali_plus: 3
  clean_rows:
    timed: new_rows
    label: clean rows, {shape}
    data:
      _target_: experiments.speed.sources.NewRows
      sort: clean
      n_rows: 2000
      n_nodes: 15
    runs:
      cali_plus: 3
  anomalous_rows:
    timed: new_rows
    label: anomalous rows, {shape}
    data:
      _target_: experiments.speed.sources.NewRows
      sort: anomalous
      n_rows: 2000
      n_nodes: 15
    runs:
      cali_plus: 3
  missing_rows:
    timed: new_rows
    label: rows with 30% gaps, {shape}
    data:
      _target_: experiments.speed.sources.NewRows
      sort: missing
      n_rows: 2000
      n_nodes: 15
    runs:
      cali_plus: 3
  hopeless_rows:
    timed: new_rows
    label: hopeless rows, {shape}
    data:
      _target_: experiments.speed.sources.NewRows
      sort: hopeless
      n_rows: 2000
      n_nodes: 15
    runs:
      cali_plus: 3
  command_1m:
    timed: command
    label: file of {shape}
    data:
      n_rows: 1000000
    runs:
      csv_to_report: 1
  example:
    timed: command
    label: the example
    runs:
      import_pandas: 5
      cali_explain: 5
      first_cali_explain: 3
  one_row:
    timed: one_row
    runs:
      cali_plus_star: 3
      cali_star: 1
  start_up:
    timed: command
    runs:
      import_cali: 5
      import_estimator: 3
      cali_help: 5
  first_use:
    timed: first_use
    data:
      n_rows: 500
      n_nodes: 4
      edge_probability: 0.6
    runs:
      cali_plus_star: 1
      cali_plus: 1
cases_of_profile:
  quick:
  - small
  - rows_20k
  - one_row
  - start_up
  smoke:
  - small
  - one_row
  - live_50
  - start_up
only_cases: null
targets:
- of: small/dowhy_star
  fastest: true
  over: small/cali_plus_star
  at_least: 100
- of: small/dowhy_all_rows_star
  fastest: true
  over: small/cali_plus_star
  at_least: 200
- of: small/cali_plus
  over: small/cali_plus_star
  at_most: 2
- of: rows_20k/cali_plus_star
  over: small/cali_plus_star
  at_most: 11
- of: rows_1m/cali_plus_star
  over: rows_100k/cali_plus_star
  at_most: 11
- of: rows_20k/cali_star
  over: small/cali_star
  at_most: 11
- of: rows_1m/cali_star
  over: rows_100k/cali_star
  at_most: 11
- of: rows_1m/cali_plus_star
  over: rows_1m/isolation_forest
  at_most: 0.7
- of: command_1m/csv_to_report
  over: rows_1m/isolation_forest
  at_most: 2
- of: command_1m/csv_to_report
  metric: peak_megabytes
  at_most: 3000
- of: rows_1m/cali_plus_star
  at_most: 60
- of: rows_1m/cali_plus_star
  metric: peak_megabytes
  at_most: 2000
- of: log_1m/cali_time
  over: log_1m/isolation_forest
  at_most: 2
- of: log_500/cali_time
  over: log_50/cali_time
  metric: cpu_seconds
  at_most: 12
- of: log_1m/cali_time
  metric: peak_megabytes
  at_most: 2000
- of: live_50/monitor_100
  over: live_50/log_explain
  metric: cpu_seconds
  at_most: 2
- of: live_50/monitor_1
  at_most: 0.011
- of: live_long/monitor_100_laps
  over: live_long/monitor_10_laps
  metric: peak_megabytes
  at_most: 1.05
- of: tennessee_eastman/cali_time
  over: small/cali_plus
  at_most: 10
- of: tennessee_eastman/cali_time
  over: log_small/cali_time
  about: 10
- of: air_quality/cali_plus
  over: like_air_quality/cali_plus
  metric: cpu_seconds
  at_most: 3
- of: air_quality/cali_time
  over: like_air_quality/cali_plus
  metric: cpu_seconds
  at_most: 3
- of: river/cali_plus
  over: like_river/cali_plus
  metric: cpu_seconds
  at_most: 3
- of: river/cali_time
  over: like_river/cali_plus
  metric: cpu_seconds
  at_most: 3
- of: abalone/cali_plus
  over: like_abalone/cali_plus
  metric: cpu_seconds
  at_most: 3
- of: red_wine/cali_plus
  over: like_red_wine/cali_plus
  metric: cpu_seconds
  at_most: 3
- of: pump/cali_plus
  over: like_pump/cali_plus
  metric: cpu_seconds
  at_most: 3
- of: pump/cali_time
  over: like_pump/cali_plus
  metric: cpu_seconds
  at_most: 3
- of: plant/cali_plus
  over: like_plant/cali_plus
  metric: cpu_seconds
  at_most: 3
- of: plant/cali_time
  over: like_plant/cali_plus
  metric: cpu_seconds
  at_most: 3
- of: incidents/cali_plus
  over: like_incidents/cali_plus
  metric: cpu_seconds
  at_most: 3
- of: incidents/cali_time
  over: like_incidents/cali_plus
  metric: cpu_seconds
  at_most: 3
- of: anomalous_rows/cali_plus
  over: clean_rows/cali_plus
  metric: cpu_seconds
  at_most: 4
- of: missing_rows/cali_plus
  over: clean_rows/cali_plus
  metric: cpu_seconds
  at_most: 4
- of: hopeless_rows/cali_plus
  over: clean_rows/cali_plus
  metric: cpu_seconds
  about: 4
- of: example/cali_explain
  over: example/import_pandas
  at_most: 4
- of: example/first_cali_explain
  over: example/cali_explain
  at_most: 4
- of: wide/cali_plus_star
  about: 20
- of: wide/cali_plus
  about: 120
- of: one_row/cali_plus_star
  about: 0.002
- of: start_up/import_cali
  about: 0.5
- of: start_up/cali_help
  about: 0.5
- of: first_use/cali_plus_star
  at_most: 20
- of: first_use/cali_plus
  at_most: 20
seeds: 2
