name: grid_marg
output_dir: outputs
store_dir: outputs/store
track: true
tracking_uri: null
workers: null
first_seed: 1000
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
  density:
    label: Marg*, density
    colour: '#332288'
    marker: P
    _target_: baselines.classification.marg.Marg
    localizer:
      _target_: baselines.localization.cali.Cali
      graph:
        _target_: baselines.discovery.true_graph.TrueGraph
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
  density_uncorrected:
    label: Marg*, density, uncorrected
    colour: '#332288'
    marker: X
    _target_: baselines.classification.marg.Marg
    localizer:
      _target_: baselines.localization.cali.Cali
      graph:
        _target_: baselines.discovery.true_graph.TrueGraph
    detector:
      label: Autoencoder
      colour: '#117733'
      marker: <
      _target_: baselines.detection.autoencoder.Autoencoder
      epochs: 10
      batch_size: 32
    scorer: inverse_density
    alpha: 0.01
    bonferroni: false
    linestyle: --
  median:
    label: Marg*, median distance
    colour: '#999933'
    marker: P
    _target_: baselines.classification.marg.Marg
    localizer:
      _target_: baselines.localization.cali.Cali
      graph:
        _target_: baselines.discovery.true_graph.TrueGraph
    detector:
      label: Autoencoder
      colour: '#117733'
      marker: <
      _target_: baselines.detection.autoencoder.Autoencoder
      epochs: 10
      batch_size: 32
    scorer: median_distance
    alpha: 0.01
    bonferroni: true
  median_uncorrected:
    label: Marg*, median distance, uncorrected
    colour: '#999933'
    marker: X
    _target_: baselines.classification.marg.Marg
    localizer:
      _target_: baselines.localization.cali.Cali
      graph:
        _target_: baselines.discovery.true_graph.TrueGraph
    detector:
      label: Autoencoder
      colour: '#117733'
      marker: <
      _target_: baselines.detection.autoencoder.Autoencoder
      epochs: 10
      batch_size: 32
    scorer: median_distance
    alpha: 0.01
    bonferroni: false
    linestyle: --
settings:
  key: methods.density.alpha
  values:
  - 0.001
  - 0.01
  - 0.05
  - 0.1
  label: Level of Marg's test
metrics:
- type_accuracy
figures:
  grid_marg:
    kind: lines
    log_x: true
    panels:
    - metric: type_accuracy
      guessing: 0.5
    - metric: typed_cells
seeds: 5
