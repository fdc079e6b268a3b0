name: extreme_outliers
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
  - 6
  - 10
  - 20
  label: Anomaly strength (standard deviations)
methods:
  true_model:
    label: True model
    colour: '#333333'
    linestyle: -.
    marker: _
    _target_: baselines.localization.true_model.TrueModel
    n_draws: 100000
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
  cali_star:
    label: CALI*
    colour: '#0072B2'
    marker: o
    _target_: baselines.localization.cali.Cali
    graph:
      _target_: baselines.discovery.true_graph.TrueGraph
    regressor: spline
    n_samples: 100
  cali:
    label: CALI
    colour: '#56B4E9'
    linestyle: --
    marker: o
    _target_: baselines.localization.cali.Cali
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
    regressor: spline
    n_samples: 100
  scm_star:
    label: SCM*
    colour: '#009E73'
    marker: s
    _target_: baselines.localization.scm.SCMAttribution
    graph:
      _target_: baselines.discovery.true_graph.TrueGraph
    detector:
      label: Autoencoder
      colour: '#117733'
      marker: <
      _target_: baselines.detection.autoencoder.Autoencoder
      epochs: 10
      batch_size: 32
    regressor: spline
  ae_shap:
    label: AE-SHAP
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
  smooth_traversal_star:
    label: Smooth Traversal*
    colour: '#999933'
    marker: ^
    _target_: baselines.localization.smooth_traversal.SmoothTraversal
    graph:
      _target_: baselines.discovery.true_graph.TrueGraph
    detector:
      label: Autoencoder
      colour: '#117733'
      marker: <
      _target_: baselines.detection.autoencoder.Autoencoder
      epochs: 10
      batch_size: 32
    scorer: rescaled_median_cdf
  score_ordering:
    label: Score Ordering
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
  marg:
    label: Marg
    colour: '#AA4499'
    linestyle: --
    marker: P
    _target_: baselines.classification.marg.Marg
    localizer:
      label: CALI
      colour: '#56B4E9'
      linestyle: --
      marker: o
      _target_: baselines.localization.cali.Cali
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
metrics:
- top_k_recall
- f1
- type_accuracy
figures:
  localization_and_classification:
    kind: lines
    panels:
    - metric: top_k_recall
      off_axis: chance
    - metric: type_accuracy
      guessing: 0.5
    - metric: typed_cells
  extreme_outliers:
    kind: points
    panels:
    - metric: top_k_recall
      off_axis: chance
    - metric: f1
seeds: 5
