name: edges_added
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
  _target_: baselines.discovery.spoiled_graph.SpoiledGraph
  edit: add
  n_edges: 2
detector:
  label: Autoencoder
  colour: '#117733'
  marker: <
  _target_: baselines.detection.autoencoder.Autoencoder
  epochs: 10
  batch_size: 32
methods:
  cali_plus_spoiled:
    label: CALI+, spoiled graph
    colour: '#D55E00'
    marker: '*'
    _target_: baselines.localization.cali_plus.CaliPlus
    graph:
      _target_: baselines.discovery.spoiled_graph.SpoiledGraph
      edit: add
      n_edges: 2
    without: []
  cali_spoiled:
    label: CALI, spoiled graph
    colour: '#0072B2'
    marker: o
    _target_: baselines.localization.cali.Cali
    graph:
      _target_: baselines.discovery.spoiled_graph.SpoiledGraph
      edit: add
      n_edges: 2
    regressor: spline
    n_samples: 100
  scm_spoiled:
    label: SCM, spoiled graph
    colour: '#009E73'
    marker: s
    _target_: baselines.localization.scm.SCMAttribution
    graph:
      _target_: baselines.discovery.spoiled_graph.SpoiledGraph
      edit: add
      n_edges: 2
    detector:
      label: Autoencoder
      colour: '#117733'
      marker: <
      _target_: baselines.detection.autoencoder.Autoencoder
      epochs: 10
      batch_size: 32
    regressor: spline
  smooth_traversal_spoiled:
    label: Smooth Traversal, spoiled graph
    colour: '#999933'
    marker: ^
    _target_: baselines.localization.smooth_traversal.SmoothTraversal
    graph:
      _target_: baselines.discovery.spoiled_graph.SpoiledGraph
      edit: add
      n_edges: 2
    detector:
      label: Autoencoder
      colour: '#117733'
      marker: <
      _target_: baselines.detection.autoencoder.Autoencoder
      epochs: 10
      batch_size: 32
    scorer: rescaled_median_cdf
  marg_spoiled:
    label: Marg, spoiled graph
    colour: '#332288'
    marker: P
    _target_: baselines.classification.marg.Marg
    localizer:
      label: CALI, spoiled graph
      colour: '#0072B2'
      marker: o
      _target_: baselines.localization.cali.Cali
      graph:
        _target_: baselines.discovery.spoiled_graph.SpoiledGraph
        edit: add
        n_edges: 2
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
  marg_tuned_spoiled:
    label: Tuned Marg, spoiled graph
    colour: '#11AA77'
    marker: X
    _target_: baselines.classification.marg.Marg
    localizer:
      label: CALI, spoiled graph
      colour: '#0072B2'
      marker: o
      _target_: baselines.localization.cali.Cali
      graph:
        _target_: baselines.discovery.spoiled_graph.SpoiledGraph
        edit: add
        n_edges: 2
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
  cali_plus:
    label: CALI+, learned graph
    colour: '#E69F00'
    linestyle: --
    marker: '*'
    _target_: baselines.localization.cali_plus.CaliPlus
    graph:
      _target_: baselines.discovery.cali_graph.CaliGraph
    without: []
  ae_shap:
    label: AE-SHAP, no graph
    colour: '#CC79A7'
    marker: D
    _target_: baselines.localization.ae_shap.AutoencoderShap
    detector:
      label: Autoencoder
      colour: '#117733'
      marker: <
      _target_: baselines.detection.autoencoder.Autoencoder
      epochs: 10
      batch_size: 32
    autoencoder:
      _target_: baselines.detection.autoencoder.Autoencoder
      epochs: 10
      batch_size: 32
    n_background: 100
    coalitions_per_column: 32
  score_ordering:
    label: Score Ordering, no graph
    colour: '#882255'
    marker: v
    _target_: baselines.localization.score_ordering.ScoreOrdering
    detector:
      label: Autoencoder
      colour: '#117733'
      marker: <
      _target_: baselines.detection.autoencoder.Autoencoder
      epochs: 10
      batch_size: 32
    scorer: rescaled_median_cdf
  chance:
    label: Chance
    colour: '#999999'
    linestyle: ':'
    _target_: baselines.localization.chance.Chance
settings:
  key: graph
  values:
    '0':
      _target_: baselines.discovery.true_graph.TrueGraph
    '5':
      n_edges: 5
    '10':
      n_edges: 10
    '15':
      n_edges: 15
  label: Edges added to the true graph
metrics:
- top_k_recall
- type_accuracy
- shd
figures:
  spoiled_graph:
    kind: lines
    panels:
    - metric: top_k_recall
      limits:
      - 0
      - 1.02
    - metric: top_k_recall
      limits:
      - 0.7
      - 1.01
    - metric: type_accuracy
      guessing: 0.5
    - metric: typed_cells
seeds: 5
