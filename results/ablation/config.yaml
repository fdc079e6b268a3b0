name: ablation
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
    strength_3:
      strength: 3
    strength_10:
      strength: 10
  key: data
  ticks:
    chambers_mid: Chambers (mid)
    strength_3: Strength 3
    strength_10: Strength 10
methods:
  cali_plus_star:
    label: CALI+*
    colour: '#D55E00'
    marker: '*'
    _target_: baselines.localization.cali_plus.CaliPlus
    graph:
      _target_: baselines.discovery.true_graph.TrueGraph
    without: []
  no_learned_replacement:
    label: No learned replacement
    colour: '#0072B2'
    marker: o
    _target_: baselines.localization.cali_plus.CaliPlus
    graph:
      _target_: baselines.discovery.true_graph.TrueGraph
    without:
    - learned_replacement
  no_refits:
    label: No refits
    colour: '#009E73'
    marker: s
    _target_: baselines.localization.cali_plus.CaliPlus
    graph:
      _target_: baselines.discovery.true_graph.TrueGraph
    without:
    - refits
  no_mixtures:
    label: No mixtures
    colour: '#CC79A7'
    marker: D
    _target_: baselines.localization.cali_plus.CaliPlus
    graph:
      _target_: baselines.discovery.true_graph.TrueGraph
    without:
    - mixtures
  no_spread:
    label: No spread
    colour: '#332288'
    marker: ^
    _target_: baselines.localization.cali_plus.CaliPlus
    graph:
      _target_: baselines.discovery.true_graph.TrueGraph
    without:
    - spread
  no_interactions:
    label: No interactions
    colour: '#999933'
    marker: v
    _target_: baselines.localization.cali_plus.CaliPlus
    graph:
      _target_: baselines.discovery.true_graph.TrueGraph
    without:
    - interactions
  no_warp:
    label: No warp
    colour: '#882255'
    marker: P
    _target_: baselines.localization.cali_plus.CaliPlus
    graph:
      _target_: baselines.discovery.true_graph.TrueGraph
    without:
    - warp
  no_widening:
    label: No widening
    colour: '#56B4E9'
    marker: <
    _target_: baselines.localization.cali_plus.CaliPlus
    graph:
      _target_: baselines.discovery.true_graph.TrueGraph
    without:
    - widening
  no_regimes:
    label: No regimes
    colour: '#117733'
    marker: '>'
    _target_: baselines.localization.cali_plus.CaliPlus
    graph:
      _target_: baselines.discovery.true_graph.TrueGraph
    without:
    - regimes
  no_missing_codes:
    label: No missing codes
    colour: '#AA4499'
    marker: X
    _target_: baselines.localization.cali_plus.CaliPlus
    graph:
      _target_: baselines.discovery.true_graph.TrueGraph
    without:
    - missing_codes
  no_angles:
    label: No angles
    colour: '#44AA99'
    marker: h
    _target_: baselines.localization.cali_plus.CaliPlus
    graph:
      _target_: baselines.discovery.true_graph.TrueGraph
    without:
    - angles
  chance:
    label: Chance
    colour: '#999999'
    linestyle: ':'
    _target_: baselines.localization.chance.Chance
  no_gaps:
    label: No gaps as levels
    colour: '#661100'
    marker: d
    _target_: baselines.localization.cali_plus.CaliPlus
    graph:
      _target_: baselines.discovery.true_graph.TrueGraph
    without:
    - gaps
  no_fallback:
    label: No fallback
    colour: '#6699CC'
    marker: p
    _target_: baselines.localization.cali_plus.CaliPlus
    graph:
      _target_: baselines.discovery.true_graph.TrueGraph
    without:
    - fallback
  no_slips:
    label: No slips
    colour: '#DDCC77'
    marker: H
    _target_: baselines.localization.cali_plus.CaliPlus
    graph:
      _target_: baselines.discovery.true_graph.TrueGraph
    without:
    - slips
  no_relations:
    label: No relations
    colour: '#88CCEE'
    marker: '8'
    _target_: baselines.localization.cali_plus.CaliPlus
    graph:
      _target_: baselines.discovery.true_graph.TrueGraph
    without:
    - relations
  no_words:
    label: No words
    colour: '#CC6677'
    marker: +
    _target_: baselines.localization.cali_plus.CaliPlus
    graph:
      _target_: baselines.discovery.true_graph.TrueGraph
    without:
    - words
  no_dates:
    label: No dates
    colour: '#555555'
    marker: x
    _target_: baselines.localization.cali_plus.CaliPlus
    graph:
      _target_: baselines.discovery.true_graph.TrueGraph
    without:
    - dates
metrics:
- top_k_recall
- f1
- type_accuracy
figures:
  ablation:
    kind: points
    panels:
    - metric: top_k_recall
      limits:
      - 0
      - 1.02
    - metric: top_k_recall
      limits:
      - 0.75
      - 1.01
    - metric: f1
seeds: 20
