# @package _global_
# python run.py experiment=incidents
# Which service caused an incident?
defaults:
  - /data@settings.values.petshop: petshop
  - /method/logs@methods.cali_time_star: cali_time_star
  - /method/logs@methods.smooth_traversal_star: smooth_traversal_star
  - /method/logs@methods.score_ordering: score_ordering
  - /method/logs@methods.correlation: correlation
  - /method/logs@methods.robust_z: robust_z
  - /method/logs@methods.local_z: local_z
  - /method/logs@methods.pca: pca
  - _self_

most_seeds: 1

settings:
  key: data
  ticks:
    petshop: PetShop

metrics:
  - cause_first
  - cause_in_three
  - cause_first_held_out
  - cause_in_three_held_out

figures:
  incidents:
    kind: bars
    panels:
      - {metric: cause_first, limits: [0, 1.02]}
      - {metric: cause_in_three, limits: [0, 1.02]}
      - {metric: cause_first_held_out, limits: [0, 1.02]}
      - {metric: cause_in_three_held_out, limits: [0, 1.02]}
