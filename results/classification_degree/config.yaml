name: classification_degree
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
  _target_: data_gen.hub.Hub
  degree: 1
  n_rows: 2000
  n_anomalies: 20
  strength: 4.0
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
  marg_star:
    label: Marg*
    colour: '#332288'
    marker: P
    _target_: baselines.classification.marg.Marg
    localizer:
      label: CALI*
      colour: '#0072B2'
      marker: o
      _target_: baselines.localization.cali.Cali
      graph:
        _target_: baselines.discovery.true_graph.TrueGraph
      regressor: spline
      n_samples: 100
    detector:
      label: Autoencoder
      colour: '#117733'
      marker: <
      _target_: baselines.detection.autoencoder.Autoencoder
      epochs: 10
      batch_size: 32
    scorer: inverse_density
    alpha: 0.01
    bonferroni: true
  marg_tuned_star:
    label: Tuned Marg*
    colour: '#11AA77'
    marker: X
    _target_: baselines.classification.marg.Marg
    localizer:
      label: CALI*
      colour: '#0072B2'
      marker: o
      _target_: baselines.localization.cali.Cali
      graph:
        _target_: baselines.discovery.true_graph.TrueGraph
      regressor: spline
      n_samples: 100
    detector:
      label: Autoencoder
      colour: '#117733'
      marker: <
      _target_: baselines.detection.autoencoder.Autoencoder
      epochs: 10
      batch_size: 32
    scorer: inverse_density
    alpha: 0.1
    bonferroni: true
settings:
  key: data.degree
  values:
  - 1
  - 2
  - 3
  - 4
  label: Parents of the node, and children
metrics:
- type_accuracy
figures:
  classification_degree:
    kind: lines
    panels:
    - metric: type_accuracy
      guessing: 0.5
    - metric: typed_cells
seeds: 20
