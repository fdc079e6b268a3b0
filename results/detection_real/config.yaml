name: detection_real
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
  label: Flow
  colour: '#44AA99'
  marker: '>'
  _target_: baselines.detection.flow.Flow
  epochs: 10
  batch_size: 32
  n_bins: 16
  hidden_units: 128
settings:
  values:
    sachs:
      _target_: data_gen.sachs.Sachs
      psitect_target: PIP2
      n_anomalies: 5
    chambers_mid:
      _target_: data_gen.chambers.Chambers
      level: mid
      n_reference_rows: 2000
      n_anomalies: 7
    chambers_strong:
      _target_: data_gen.chambers.Chambers
      level: strong
      n_reference_rows: 2000
      n_anomalies: 7
  key: data
  ticks:
    sachs: Sachs
    chambers_mid: 'Chambers

      (mid)'
    chambers_strong: 'Chambers

      (strong)'
methods:
  cali_plus_star:
    label: CALI+*
    colour: '#D55E00'
    marker: '*'
    _target_: baselines.localization.cali_plus.CaliPlus
    graph:
      _target_: baselines.discovery.true_graph.TrueGraph
    without: []
  cali_plus:
    label: CALI+
    colour: '#E69F00'
    linestyle: --
    marker: '*'
    _target_: baselines.localization.cali_plus.CaliPlus
    graph:
      _target_: baselines.discovery.cali_graph.CaliGraph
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
  autoencoder:
    label: Autoencoder
    colour: '#117733'
    marker: <
    _target_: baselines.detection.autoencoder.Autoencoder
    epochs: 10
    batch_size: 32
  flow:
    label: Flow
    colour: '#44AA99'
    marker: '>'
    _target_: baselines.detection.flow.Flow
    epochs: 10
    batch_size: 32
    n_bins: 16
    hidden_units: 128
  deep_svdd:
    label: DeepSVDD
    colour: '#AA3377'
    marker: d
    _target_: baselines.detection.deep_svdd.DeepSVDD
    epochs: 100
    batch_size: 128
  deep_svdd_tuned:
    label: Tuned DeepSVDD
    colour: '#EEAADD'
    marker: d
    _target_: baselines.detection.deep_svdd.DeepSVDD
    epochs: 10
    batch_size: 128
  isolation_forest:
    label: IsolationForest
    colour: '#777777'
    linestyle: ':'
    marker: s
    _target_: baselines.detection.isolation_forest.IsolationForest
    n_trees: 300
    n_jobs: 1
  copod:
    label: COPOD
    colour: '#997700'
    marker: p
    _target_: baselines.detection.copod.COPOD
  lof:
    label: LOF
    colour: '#222255'
    marker: X
    _target_: baselines.detection.lof.LOF
    n_neighbours: 10
metrics:
- detection_auc
- detection_average_precision
figures:
  detection:
    kind: points
    panels:
    - metric: detection_auc
      guessing: 0.5
    - metric: detection_average_precision
      limits:
      - 0
      - 1.02
seeds: 5
