label: "Robust z (BARO)"
colour: "#555555"
marker: "v"
_target_: baselines.logs.robust_z.RobustZ
