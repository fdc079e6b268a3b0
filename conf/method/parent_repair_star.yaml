label: "Parents alone*"
colour: "#6699CC"
marker: "s"
_target_: baselines.repair.parents.ParentRepair
localizer:
  _target_: baselines.localization.cali_plus.CaliPlus
  graph:
    _target_: baselines.discovery.true_graph.TrueGraph
