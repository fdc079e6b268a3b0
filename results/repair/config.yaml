name: repair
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
  values:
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
    strength_3:
      strength: 3
    strength_4:
      strength: 4
    strength_5:
      strength: 5
  key: data
  ticks:
    chambers_mid: Chambers (mid)
    chambers_strong: Chambers (strong)
    strength_3: Strength 3
    strength_4: Strength 4
    strength_5: Strength 5
methods:
  cali_plus_star:
    label: CALI+*
    colour: '#D55E00'
    marker: '*'
    _target_: baselines.localization.cali_plus.CaliPlus
    graph:
      _target_: baselines.discovery.true_graph.TrueGraph
    without: []
  parent_repair_star:
    label: Parents alone*
    colour: '#6699CC'
    marker: s
    _target_: baselines.repair.parents.ParentRepair
    localizer:
      label: CALI+*
      colour: '#D55E00'
      marker: '*'
      _target_: baselines.localization.cali_plus.CaliPlus
      graph:
        _target_: baselines.discovery.true_graph.TrueGraph
      without: []
  imputer_repair_star:
    label: IterativeImputer*
    colour: '#661100'
    marker: D
    _target_: baselines.repair.imputer.ImputerRepair
    localizer:
      label: CALI+*
      colour: '#D55E00'
      marker: '*'
      _target_: baselines.localization.cali_plus.CaliPlus
      graph:
        _target_: baselines.discovery.true_graph.TrueGraph
      without: []
    fit_on_unflagged: true
  imputer_all_rows_star:
    label: IterativeImputer*, all rows
    colour: '#CC6677'
    marker: D
    _target_: baselines.repair.imputer.ImputerRepair
    localizer:
      label: CALI+*
      colour: '#D55E00'
      marker: '*'
      _target_: baselines.localization.cali_plus.CaliPlus
      graph:
        _target_: baselines.discovery.true_graph.TrueGraph
      without: []
    fit_on_unflagged: false
metrics:
- repair_error
- median_repair_error
figures:
  repair:
    kind: bars
    panels:
    - metric: repair_error
    - metric: median_repair_error
seeds: 20
