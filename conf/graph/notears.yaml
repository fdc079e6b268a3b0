_target_: baselines.discovery.learned_graph.LearnedGraph
learner:
  _target_: baselines.discovery.notears.NotearsMLP
  n_hidden: 10
  l1: 0.01
  l2: 0.01
  threshold: 0.3
prefilter:
  _target_: baselines.discovery.prefilter.DetectorFilter
  detector:
    _target_: baselines.detection.autoencoder.Autoencoder
  share_dropped: 0.05
standardise: true
