label: "Tuned Marg*"
colour: "#774411"
marker: "X"
_target_: baselines.classification.marg.Marg
localizer:
  _target_: baselines.localization.cali.Cali
  graph:
    _target_: baselines.discovery.true_graph.TrueGraph
detector: ${detector}
scorer: inverse_density
alpha: 0.1 # the best of experiment=grid_marg, on the tuning seeds
bonferroni: true
