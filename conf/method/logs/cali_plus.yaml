label: "CALI+"
colour: "#E69F00"
marker: "*"
_target_: baselines.logs.cali_plus.CaliPlusOnLogs
