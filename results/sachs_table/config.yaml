name: sachs_table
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
    sachs_pip2:
      _target_: data_gen.sachs.Sachs
      psitect_target: PIP2
      n_anomalies: 5
    sachs:
      _target_: data_gen.sachs.Sachs
      psitect_target: P38
      n_anomalies: 5
  key: data
  label: Data
  ticks:
    sachs_pip2: Sachs, PIP2
    sachs: Sachs, P38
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
    label: Chance
    colour: '#999999'
    linestyle: ':'
    _target_: baselines.localization.chance.Chance
  score_ordering_tuned:
    label: Tuned Score Ordering
    colour: '#EE99AA'
    marker: ^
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
    scorer: inverse_density
  ae_rec:
    label: AE-REC
    colour: '#225522'
    marker: <
    _target_: baselines.localization.ae_rec.AutoencoderReconstruction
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
      label: Flow
      colour: '#44AA99'
      marker: '>'
      _target_: baselines.detection.flow.Flow
      epochs: 10
      batch_size: 32
      n_bins: 16
      hidden_units: 128
    scorer: inverse_density
    alpha: 0.01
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
      label: Flow
      colour: '#44AA99'
      marker: '>'
      _target_: baselines.detection.flow.Flow
      epochs: 10
      batch_size: 32
      n_bins: 16
      hidden_units: 128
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
      label: Flow
      colour: '#44AA99'
      marker: '>'
      _target_: baselines.detection.flow.Flow
      epochs: 10
      batch_size: 32
      n_bins: 16
      hidden_units: 128
    scorer: inverse_density
    alpha: 0.1
    bonferroni: true
metrics:
- top_3_recall
- top_5_recall
- top_k_recall
- average_precision
- auc
- type_accuracy
seeds: 20
