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
    chambers_mid: "Chambers\n(mid)"
    chambers_strong: "Chambers\n(strong)"
    strength_3: "Strength\n3"
    strength_4: "Strength\n4"
    strength_5: "Strength\n5"

# All three repair the same cells, whatever CALI+'s settings.
methods:
  parent_repair_star:
    localizer: ${methods.cali_plus_star}
  imputer_repair_star:
    localizer: ${methods.cali_plus_star}

metrics: [repair_error, median_repair_error]

figures:
  repair:
    kind: bars
    panels:
      - {metric: repair_error}
      - {metric: median_repair_error}
