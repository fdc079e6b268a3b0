# @package _global_
# python run.py experiment=repair
# How far repairs lie from the true values, on the measurement errors that CALI+* repairs.
defaults:
  - /data: synthetic
  - /data@settings.values.chambers_mid: chambers
  - /data@settings.values.chambers_strong: chambers
  - /method@methods.cali_plus_star: cali_plus_star
  - /method@methods.parent_repair_star: parent_repair_star
  - /method@methods.imputer_repair_star: imputer_repair_star
  - /method@methods.imputer_all_rows_star: imputer_repair_star
  - _self_

data:
  n_nodes: ${synthetic_nodes}

settings:
  key: data
  values:
    chambers_mid: {level: mid}
    chambers_strong: {level: strong}
    strength_3: {strength: 3}
    strength_4: {strength: 4}
    strength_5: {strength: 5}
  ticks:
    chambers_mid: "Chambers (mid)"
    chambers_strong: "Chambers (strong)"
    strength_3: "Strength 3"
    strength_4: "Strength 4"
    strength_5: "Strength 5"

# All repair the same cells, whatever CALI+'s settings.
methods:
  parent_repair_star:
    localizer: ${methods.cali_plus_star}
  imputer_repair_star:
    localizer: ${methods.cali_plus_star}
  imputer_all_rows_star: # neither way of fitting the imputer is the better one everywhere
    localizer: ${methods.cali_plus_star}
    fit_on_unflagged: false
    label: "IterativeImputer*, all rows"
    colour: "#CC6677"

metrics: [repair_error, median_repair_error]

figures:
  repair:
    kind: bars
    panels:
      - {metric: repair_error}
      - {metric: median_repair_error}
