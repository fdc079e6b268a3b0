label: "Opt*"
colour: "#000000"
linestyle: "-."
marker: "x"
_target_: baselines.localization.opt.Exhaustive
graph:
  _target_: baselines.discovery.true_graph.TrueGraph
