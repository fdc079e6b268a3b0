# @package _global_
# python run.py experiment=planted_sensors
# Are sensor faults planted in real logs told as such without a graph, and as surely as claimed?
defaults:
  - /data: spoiled_log
  - /method/logs@methods.cali_time: cali_time
  - /method/logs@methods.pca: pca
  - /method/logs@methods.dynamic_pca: dynamic_pca
  - /method/logs@methods.smoothed_pca: smoothed_pca
  - /method/logs@methods.hampel: hampel
  - _self_

most_seeds: 3 # a seed plants only three faults in Tennessee Eastman

settings:
  key: data.source
  values: [air_handlers, servers, skab, tennessee_eastman]
  ticks:
    air_handlers: "Air\nhandlers"
    servers: Servers
    skab: SKAB
    tennessee_eastman: TEP

metrics:
  - sensor_faults_found
  - sensor_episodes_real
  - sensor_episodes_claim

figures:
  planted_sensors:
    kind: points
    panels:
      - {metric: sensor_faults_found, limits: [-0.02, 1.02]}
      - {metric: sensor_episodes_real, limits: [-0.02, 1.02]}
      - {metric: sensor_episodes_claim, limits: [-0.02, 1.02]}
