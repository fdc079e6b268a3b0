# @package _global_
# python run.py experiment=prefilters
# Which rows should NoGAM learn the graph from?
defaults:
  - /experiment/base/on_graph
  - _self_

settings:
  key: graph.prefilter
  values:
    none: null
    robust_z:
      detector: {_target_: baselines.discovery.row_filters.RobustZ}
    autoencoder: {} # as in conf/graph
    clean_rows: {_target_: baselines.discovery.row_filters.CleanRows}
  label: Prefilter before NoGAM
  ticks:
    none: None
    robust_z: "Robust\nz-scores"
    autoencoder: "Auto-\nencoder"
    clean_rows: "Clean rows\n(given)"
