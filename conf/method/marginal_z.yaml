label: "Marginal z"
colour: "#555555"
marker: "v"
_target_: baselines.localization.marginal_z.MarginalZ
