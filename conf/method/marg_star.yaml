label: "Marg*"
colour: "#332288"
marker: "P"
_target_: baselines.classification.marg.Marg
localizer:
  _target_: baselines.localization.cali.Cali
  graph:
    _target_: baselines.discovery.true_graph.TrueGraph
detector: ${detector}
scorer: inverse_density
alpha: 0.01
bonferroni: true
