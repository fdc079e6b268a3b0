label: "Correlation with the target"
colour: "#D55E00"
marker: "o"
_target_: baselines.logs.correlation.TargetCorrelation
