_target_: baselines.discovery.learned_graph.LearnedGraph
learner:
  _target_: baselines.discovery.lingam.DirectLiNGAM
prefilter:
  _target_: baselines.discovery.prefilter.DetectorFilter
  detector:
    _target_: baselines.detection.autoencoder.Autoencoder
  share_dropped: 0.05
standardise: true
