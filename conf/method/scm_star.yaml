label: "SCM*"
colour: "#009E73"
marker: "s"
_target_: baselines.localization.scm.SCMAttribution
graph:
  _target_: baselines.discovery.true_graph.TrueGraph
detector: ${detector}
regressor: spline
