_target_: baselines.discovery.learned_graph.LearnedGraph
learner:
  _target_: baselines.discovery.score.SCORE
  stein_ridge: 0.001
  alpha: 0.05
prefilter:
  _target_: baselines.discovery.prefilter.DetectorFilter
  detector:
    _target_: baselines.detection.autoencoder.Autoencoder
  share_dropped: 0.05
standardise: true
