label: "Smooth Traversal*"
colour: "#999933"
marker: "^"
_target_: baselines.localization.smooth_traversal.SmoothTraversal
graph:
  _target_: baselines.discovery.true_graph.TrueGraph
detector: ${detector}
scorer: rescaled_median_cdf
