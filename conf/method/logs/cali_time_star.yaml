label: "CALITime*"
colour: "#00573F"
marker: "D"
_target_: baselines.logs.cali_time.CaliTime
graph_given: true
