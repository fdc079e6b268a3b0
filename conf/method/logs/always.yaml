label: "Always alarming"
colour: "#BBBBBB"
marker: "_"
_target_: baselines.logs.always.AlwaysAlarm
