label: "CALI*"
colour: "#0072B2"
marker: "o"
_target_: baselines.localization.cali.Cali
graph:
  _target_: baselines.discovery.true_graph.TrueGraph
regressor: spline
n_samples: 100
