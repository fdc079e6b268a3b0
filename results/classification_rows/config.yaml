name: classification_rows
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
  - 3
  - 4
  - 5
  label: Anomaly strength (standard deviations)
methods:
  cali_plus_star:
    label: CALI+*
    colour: '#D55E00'
    linestyle: '-'
    marker: '*'
    _target_: baselines.classification.from_causes.ClassesFromCauses
    localizer:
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
    _target_: baselines.classification.from_causes.ClassesFromCauses
    localizer:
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
    linestyle: '-'
    marker: o
    _target_: baselines.classification.from_causes.ClassesFromCauses
    localizer:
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
    _target_: baselines.classification.from_causes.ClassesFromCauses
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
  larosa_001:
    label: LaRosa, α = 0.001
    colour: '#40004B'
    marker: s
    _target_: baselines.classification.larosa.LaRosa
    detector:
      label: Autoencoder
      colour: '#117733'
      marker: <
      _target_: baselines.detection.autoencoder.Autoencoder
      epochs: 10
      batch_size: 32
    alpha: 0.001
    n_groups: 100
    group_size: 3
  larosa_01:
    label: LaRosa, α = 0.01
    colour: '#762A83'
    marker: ^
    _target_: baselines.classification.larosa.LaRosa
    detector:
      label: Autoencoder
      colour: '#117733'
      marker: <
      _target_: baselines.detection.autoencoder.Autoencoder
      epochs: 10
      batch_size: 32
    alpha: 0.01
    n_groups: 100
    group_size: 3
  larosa_05:
    label: LaRosa, α = 0.05
    colour: '#9970AB'
    marker: v
    _target_: baselines.classification.larosa.LaRosa
    detector:
      label: Autoencoder
      colour: '#117733'
      marker: <
      _target_: baselines.detection.autoencoder.Autoencoder
      epochs: 10
      batch_size: 32
    alpha: 0.05
    n_groups: 100
    group_size: 3
  larosa_1:
    label: LaRosa, α = 0.1
    colour: '#C2A5CF'
    marker: D
    _target_: baselines.classification.larosa.LaRosa
    detector:
      label: Autoencoder
      colour: '#117733'
      marker: <
      _target_: baselines.detection.autoencoder.Autoencoder
      epochs: 10
      batch_size: 32
    alpha: 0.1
    n_groups: 100
    group_size: 3
metrics:
- row_accuracy
- row_macro_f1
- normal_f1
- sensor_f1
- process_f1
figures:
  overall:
    kind: lines
    panels:
    - metric: row_accuracy
      limits:
      - 0
      - 1.02
    - metric: row_macro_f1
      limits:
      - 0
      - 1.02
  by_class:
    kind: lines
    panels:
    - metric: normal_f1
      limits:
      - 0
      - 1.02
    - metric: sensor_f1
      limits:
      - 0
      - 1.02
    - metric: process_f1
      limits:
      - 0
      - 1.02
seeds: 5
