label: "CALI+"
colour: "#E69F00"
linestyle: "--"
marker: "*"
_target_: baselines.localization.cali_plus.CaliPlus
graph:
  _target_: baselines.discovery.cali_graph.CaliGraph
without: []
