label: "CALI"
colour: "#56B4E9"
linestyle: "--"
marker: "o"
_target_: baselines.localization.cali.Cali
graph: ${graph}
regressor: spline
n_samples: 100
