label: "Hampel"
colour: "#CC6677"
marker: "X"
_target_: baselines.logs.hampel.Hampel
half_width: 12
threshold: 3.0
