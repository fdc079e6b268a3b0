name: grid_m2oe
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
  m2oe:
    label: M2OE
    colour: '#663333'
    marker: p
    _target_: baselines.localization.m2oe.M2OE
    detector:
      label: Autoencoder
      colour: '#117733'
      marker: <
      _target_: baselines.detection.autoencoder.Autoencoder
      epochs: 10
      batch_size: 32
    n_neighbours: 100
    epochs: 500
    batch_size: 32
  chance:
    label: Chance
    colour: '#999999'
    linestyle: ':'
    _target_: baselines.localization.chance.Chance
settings:
  key: methods.m2oe
  label: Setting of M2OE
  values:
    Paper †: {}
    10 epochs:
      epochs: 10
    100 epochs:
      epochs: 100
    10 neighbours:
      n_neighbours: 10
    Batch 128:
      batch_size: 128
metrics:
- top_k_recall
figures:
  grid_m2oe:
    kind: points
    panels:
    - metric: top_k_recall
      limits:
      - 0
      - 1.02
seeds: 5
