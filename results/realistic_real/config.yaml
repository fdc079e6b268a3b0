name: realistic_real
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
  label: Flow
  colour: '#44AA99'
  marker: '>'
  _target_: baselines.detection.flow.Flow
  epochs: 10
  batch_size: 32
  n_bins: 16
  hidden_units: 128
settings:
  values:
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
  key: data
  ticks:
    sachs: Sachs
    chambers_mid: 'Chambers

      (mid)'
    chambers_strong: 'Chambers

      (strong)'
methods:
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
    linestyle: '-'
    marker: s
    _target_: baselines.localization.realistic.Realistic
    detector:
      label: Flow
      colour: '#44AA99'
      marker: '>'
      _target_: baselines.detection.flow.Flow
      epochs: 10
      batch_size: 32
      n_bins: 16
      hidden_units: 128
    localizer:
      label: SCM*
      colour: '#009E73'
      marker: s
      _target_: baselines.localization.scm.SCMAttribution
      graph:
        _target_: baselines.discovery.true_graph.TrueGraph
      detector:
        label: Flow
        colour: '#44AA99'
        marker: '>'
        _target_: baselines.detection.flow.Flow
        epochs: 10
        batch_size: 32
        n_bins: 16
        hidden_units: 128
      regressor: spline
  ae_shap:
    label: AE-SHAP
    colour: '#CC79A7'
    linestyle: '-'
    marker: D
    _target_: baselines.localization.realistic.Realistic
    detector:
      label: Flow
      colour: '#44AA99'
      marker: '>'
      _target_: baselines.detection.flow.Flow
      epochs: 10
      batch_size: 32
      n_bins: 16
      hidden_units: 128
    localizer:
      label: AE-SHAP
      colour: '#CC79A7'
      marker: D
      _target_: baselines.localization.ae_shap.AutoencoderShap
      detector:
        label: Flow
        colour: '#44AA99'
        marker: '>'
        _target_: baselines.detection.flow.Flow
        epochs: 10
        batch_size: 32
        n_bins: 16
        hidden_units: 128
      autoencoder:
        _target_: baselines.detection.autoencoder.Autoencoder
        epochs: 10
        batch_size: 32
      n_background: 100
      coalitions_per_column: 32
  smooth_traversal_star:
    label: Smooth Traversal*
    colour: '#999933'
    linestyle: '-'
    marker: ^
    _target_: baselines.localization.realistic.Realistic
    detector:
      label: Flow
      colour: '#44AA99'
      marker: '>'
      _target_: baselines.detection.flow.Flow
      epochs: 10
      batch_size: 32
      n_bins: 16
      hidden_units: 128
    localizer:
      label: Smooth Traversal*
      colour: '#999933'
      marker: ^
      _target_: baselines.localization.smooth_traversal.SmoothTraversal
      graph:
        _target_: baselines.discovery.true_graph.TrueGraph
      detector:
        label: Flow
        colour: '#44AA99'
        marker: '>'
        _target_: baselines.detection.flow.Flow
        epochs: 10
        batch_size: 32
        n_bins: 16
        hidden_units: 128
      scorer: rescaled_median_cdf
  score_ordering:
    label: Score Ordering
    colour: '#882255'
    linestyle: '-'
    marker: v
    _target_: baselines.localization.realistic.Realistic
    detector:
      label: Flow
      colour: '#44AA99'
      marker: '>'
      _target_: baselines.detection.flow.Flow
      epochs: 10
      batch_size: 32
      n_bins: 16
      hidden_units: 128
    localizer:
      label: Score Ordering
      colour: '#882255'
      marker: v
      _target_: baselines.localization.score_ordering.ScoreOrdering
      detector:
        label: Flow
        colour: '#44AA99'
        marker: '>'
        _target_: baselines.detection.flow.Flow
        epochs: 10
        batch_size: 32
        n_bins: 16
        hidden_units: 128
      scorer: rescaled_median_cdf
  chance:
    label: Chance in detected rows
    colour: '#999999'
    linestyle: ':'
    marker: o
    _target_: baselines.localization.realistic.Realistic
    detector:
      label: Flow
      colour: '#44AA99'
      marker: '>'
      _target_: baselines.detection.flow.Flow
      epochs: 10
      batch_size: 32
      n_bins: 16
      hidden_units: 128
    localizer:
      label: Chance
      colour: '#999999'
      linestyle: ':'
      _target_: baselines.localization.chance.Chance
metrics:
- precision
- recall
- f1
figures:
  realistic:
    kind: points
    panels:
    - metric: precision
      limits:
      - 0
      - 1.02
    - metric: recall
      limits:
      - 0
      - 1.02
    - metric: f1
      limits:
      - 0
      - 1.02
seeds: 5
