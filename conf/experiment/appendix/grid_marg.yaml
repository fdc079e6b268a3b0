# @package _global_
# python run.py experiment=grid_marg
# Which scorer, level and correction suit Marg? The paper chose the density, 0.01 and Bonferroni.
defaults:
  - /experiment/base/grid
  - /method@methods.density: marg_star
  - /method@methods.density_uncorrected: marg_star
  - /method@methods.median: marg_star
  - /method@methods.median_uncorrected: marg_star
  - _self_

methods:
  density:
    label: "Marg*, density"
  density_uncorrected:
    alpha: ${methods.density.alpha}
    bonferroni: false
    label: "Marg*, density, uncorrected"
    linestyle: "--"
    marker: "X"
  median:
    alpha: ${methods.density.alpha}
    scorer: median_distance
    label: "Marg*, median distance"
    colour: "#999933"
  median_uncorrected:
    alpha: ${methods.density.alpha}
    scorer: median_distance
    bonferroni: false
    label: "Marg*, median distance, uncorrected"
    colour: "#999933"
    linestyle: "--"
    marker: "X"

settings:
  key: methods.density.alpha
  values: [0.001, 0.01, 0.05, 0.1]
  label: Level of Marg's test

metrics: [type_accuracy]

figures:
  grid_marg:
    kind: lines
    log_x: true
    panels:
      - {metric: type_accuracy, guessing: 0.5}
      - {metric: typed_cells}
