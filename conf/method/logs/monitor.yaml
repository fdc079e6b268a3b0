label: "CALITime, monitor"
colour: "#56B4E9"
marker: "d"
_target_: baselines.logs.cali_time.CaliTime
monitor: true
