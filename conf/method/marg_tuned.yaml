label: "Tuned Marg"
colour: "#DDAACC"
linestyle: "--"
marker: "X"
_target_: baselines.classification.marg.Marg
localizer:
  _target_: baselines.localization.cali.Cali
  graph: ${graph}
detector: ${detector}
scorer: inverse_density
alpha: 0.1 # the best of experiment=grid_marg, on the tuning seeds
bonferroni: true
