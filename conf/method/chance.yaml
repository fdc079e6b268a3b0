label: "Chance"
colour: "#999999"
linestyle: ":"
_target_: baselines.localization.chance.Chance
