label: "IterativeImputer*"
colour: "#661100"
marker: "D"
_target_: baselines.repair.imputer.ImputerRepair
localizer:
  _target_: baselines.localization.cali_plus.CaliPlus
  graph:
    _target_: baselines.discovery.true_graph.TrueGraph
fit_on_unflagged: true
