label: "DDC"
colour: "#4477AA"
marker: "s"
_target_: baselines.localization.ddc.DDC
tolerance: 0.99
min_correlation: 0.5
