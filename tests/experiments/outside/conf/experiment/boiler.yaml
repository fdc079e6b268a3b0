# @package _global_
defaults:
  - /data: boiler # or base/synthetic, or base/real
  - /method@methods.median_distance: median_distance
  - /method@methods.cali_plus_star: cali_plus_star
  - /method@methods.chance: chance
  - _self_

settings:
  key: data.error # any key of the config: of the data, of a method, of the graph
  values: [2, 4, 8] # or a mapping from names to values
  label: Size of the error

metrics: [top_k_recall, f1]

figures:
  by_error:
    kind: lines # points or bars for named settings
    log_x: true
    methods: [median_distance, cali_plus_star] # by default all
    panels:
      - {metric: top_k_recall, limits: [0, 1.02]}
      - {metric: seconds, log: true}
