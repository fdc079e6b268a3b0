label: "True model"
colour: "#333333"
linestyle: "-."
marker: "_"
_target_: baselines.localization.true_model.TrueModel
n_draws: 100000
