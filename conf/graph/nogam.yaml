_target_: baselines.discovery.learned_graph.LearnedGraph
learner:
  _target_: baselines.discovery.nogam.NoGAM
  stein_ridge: 0.001
  ridge: 0.01
  gamma: 0.01
  n_folds: 5
  alpha: 0.05
  tolerance: 0.1 # of the low-rank kernels; 0.01 is closer to exact, and slower
prefilter:
  _target_: baselines.discovery.prefilter.DetectorFilter
  detector:
    _target_: baselines.detection.autoencoder.Autoencoder
  share_dropped: 0.05
standardise: true # on raw scales NoGAM mistakes wide roots for leaves
