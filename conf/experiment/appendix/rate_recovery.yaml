# @package _global_
# python run.py experiment=rate_recovery
# Do the estimated rates approach the true ones as rows grow, and only their sum at sinks?
defaults:
  - /data: unequal_rates
  - /method@methods.cali_plus_star: cali_plus_star
  - /method@methods.cali_star: cali_star
  - _self_

# Linear Gaussian, as the theorem allows, with children that depend clearly on their parents.
data:
  base: {n_nodes: 5, edge_probability: 0.5, mechanism: linear, noise_scale: 0.03, strength: 5}
  lowest: 0.001
  highest: 0.005 # both kinds together stay under the 1% that CALI trims from its densities

settings:
  key: data.base.n_rows
  values: [500, 2000, 10000, 50000]
  label: Rows

metrics:
  [measurement_rate_error, mechanistic_rate_error, sink_rate_error, split_error, sink_split_error]

figures:
  rates:
    kind: lines
    log_x: true
    panels:
      - {metric: measurement_rate_error, log: true}
      - {metric: mechanistic_rate_error, log: true}
      - {metric: sink_rate_error, log: true}
  splits: # the share of measurement errors among a column's anomalies
    kind: lines
    log_x: true
    panels:
      - {metric: split_error, limits: [0, 0.65]}
      - {metric: sink_split_error, limits: [0, 0.65]} # flat: both methods split a sink evenly
