label: "CALI+*"
colour: "#D55E00"
marker: "*"
_target_: baselines.localization.cali_plus.CaliPlus
graph:
  _target_: baselines.discovery.true_graph.TrueGraph
without: [] # parts of the model to leave out; see cali.plus.PARTS
