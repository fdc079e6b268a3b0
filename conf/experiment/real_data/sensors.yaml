# @package _global_
# python run.py experiment=sensors
# Are the readings that a river observatory's technicians flagged found in the dirty log?
defaults:
  - /data@settings.values.logan: logan
  - /method/logs@methods.cali_time: cali_time
  - /method/logs@methods.pca: pca
  - /method/logs@methods.dynamic_pca: dynamic_pca
  - /method/logs@methods.smoothed_pca: smoothed_pca
  - /method/logs@methods.hampel: hampel
  - /method/logs@methods.robust_z: robust_z
  - /method/logs@methods.local_z: local_z
  - _self_

most_seeds: 1

methods:
  hampel: {half_width: 48} # half a day

settings:
  key: data
  ticks:
    logan: Logan River

metrics:
  - cell_average_precision
  - cell_average_precision_held_out

figures:
  sensors:
    kind: bars
    panels:
      - {metric: cell_average_precision}
      - {metric: cell_average_precision_held_out}
