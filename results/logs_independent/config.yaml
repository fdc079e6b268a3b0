name: logs_independent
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
settings:
  key: data.strength
  values:
  - 3
  - 4
  - 5
  label: Anomaly strength (standard deviations)
methods:
  cali_time_star:
    label: CALITime*
    colour: '#00573F'
    marker: D
    _target_: baselines.logs.cali_time.CaliTime
    graph_given: true
  cali_time:
    label: CALITime
    colour: '#009E73'
    marker: D
    _target_: baselines.logs.cali_time.CaliTime
    graph_given: false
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
  chance:
    label: Chance
    colour: '#999999'
    linestyle: ':'
    _target_: baselines.localization.chance.Chance
most_seeds: 3
metrics:
- top_k_recall
- f1
figures:
  logs_independent:
    kind: lines
    panels:
    - metric: top_k_recall
      off_axis: chance
    - metric: f1
seeds: 20
