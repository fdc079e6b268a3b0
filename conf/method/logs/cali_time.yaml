label: "CALITime"
colour: "#009E73"
marker: "D"
_target_: baselines.logs.cali_time.CaliTime
graph_given: false
