name: known_errors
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
methods:
  cali_plus:
    label: CALI+
    colour: '#D55E00'
    _target_: experiments.pictures.known_errors.Command
  dependencies:
    label: Functional dependencies
    colour: '#4477AA'
    _target_: baselines.repair.dependencies.DependencyRepair
    min_confidence: 0.9
picture:
  _target_: experiments.pictures.known_errors.KnownErrorTables
  tables: null
seeds: 1
