label: "Marg"
colour: "#AA4499"
linestyle: "--"
marker: "P"
_target_: baselines.classification.marg.Marg
localizer:
  _target_: baselines.localization.cali.Cali
  graph: ${graph}
detector: ${detector}
scorer: inverse_density
alpha: 0.01
bonferroni: true
