name: lathe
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
  _target_: data_gen.logs.lathe.Lathe
  part: probe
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
  smooth_traversal_star:
    label: Smooth Traversal*
    colour: '#999933'
    marker: ^
    _target_: baselines.logs.traversals.IncidentSmoothTraversal
    scorer: inverse_density
  score_ordering:
    label: Score Ordering
    colour: '#882255'
    marker: v
    _target_: baselines.logs.traversals.IncidentScoreOrdering
    scorer: rescaled_median_cdf
  correlation:
    label: Correlation with the target
    colour: '#D55E00'
    marker: o
    _target_: baselines.logs.correlation.TargetCorrelation
  robust_z:
    label: Robust z (BARO)
    colour: '#555555'
    marker: v
    _target_: baselines.logs.robust_z.RobustZ
  pca:
    label: PCA
    colour: '#332288'
    marker: s
    _target_: baselines.logs.pca.Pca
    lags: 0
    variance: 0.99
    level: 0.001
most_seeds: 1
settings:
  key: data.part
  values:
  - probe
  - coolant
  - hydraulics
  ticks:
    probe: Probe
    coolant: Coolant
    hydraulics: Hydraulics
metrics:
- cause_precision_at_three
figures:
  lathe:
    kind: bars
    panels:
    - metric: cause_precision_at_three
      limits:
      - 0
      - 1.02
seeds: 20
