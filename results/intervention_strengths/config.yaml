name: intervention_strengths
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
picture:
  sources:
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
  _target_: experiments.pictures.strengths.InterventionStrengths
  titles:
    sachs: Sachs
    chambers_mid: Chambers (mid)
    chambers_strong: Chambers (strong)
seeds: 20
