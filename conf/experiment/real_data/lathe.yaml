# @package _global_
# python run.py experiment=lathe
# Which signal of a lathe's controller set off its alarm, with the graph and without?
defaults:
  - /data: lathe
  - /method/logs@methods.cali_time_star: cali_time_star
  - /method/logs@methods.cali_time: cali_time
  - /method/logs@methods.smooth_traversal_star: smooth_traversal_star
  - /method/logs@methods.score_ordering: score_ordering
  - /method/logs@methods.correlation: correlation
  - /method/logs@methods.robust_z: robust_z
  - /method/logs@methods.pca: pca
  - _self_

most_seeds: 1

settings:
  key: data.part
  values: [probe, coolant, hydraulics]
  ticks:
    probe: Probe
    coolant: Coolant
    hydraulics: Hydraulics

metrics: [cause_precision_at_three]

figures:
  lathe:
    kind: bars
    panels:
      - {metric: cause_precision_at_three, limits: [0, 1.02]}
