# @package _global_
# python run.py experiment=logs_synth
# Are lasting faults in a generated log found, and told apart as sensor or process?
defaults:
  - /data: dynamic_log
  - /method/logs@methods.cali_time: cali_time
  - /method/logs@methods.cali_time_star: cali_time_star
  - /method/logs@methods.monitor: monitor
  - /method/logs@methods.cali_plus: cali_plus
  - /method/logs@methods.pca: pca
  - /method/logs@methods.dynamic_pca: dynamic_pca
  - /method/logs@methods.smoothed_pca: smoothed_pca
  - /method/logs@methods.hampel: hampel
  - /method/logs@methods.robust_z: robust_z
  - /method/logs@methods.local_z: local_z
  - _self_

most_seeds: 3

data:
  n_nodes: ${synthetic_nodes}

settings:
  key: data
  values:
    reference: {reference_rows: 1000}
    short_reference: {reference_rows: 100}
    dirty: {reference_rows: 0}
    weak: {strength: 1.5}
    ordinary: # the reference holds three weeks, and summer time begins in the log
      reference_rows: 2000
      n_modes: 3
      calendar: 3.0
      start: "2024-02-26"
      timezone: Europe/Berlin
      n_counters: 2
      n_states: 2
  ticks:
    reference: "Healthy\nreference"
    short_reference: "Reference\nof 100 rows"
    dirty: "One\ndirty log"
    weak: "Faults\nof 1.5 sd"
    ordinary: "Ordinary\nplant"
  without: # for time; and the monitor of a dirty log would be fitted to its future
    short_reference: [cali_time_star, monitor, cali_plus]
    dirty: [monitor]
    weak: [cali_time_star, monitor, cali_plus]
    ordinary: [monitor, cali_plus]

metrics:
  - faulty_rows_found
  - false_alarms
  - detection_delay
  - sensor_faults_found
  - process_rows_overwritten
  - cell_average_precision

figures:
  logs_synth:
    kind: points
    panels:
      - {metric: faulty_rows_found, limits: [-0.02, 1.02]}
      - {metric: false_alarms, limits: [-0.02, 1.02]}
      - {metric: detection_delay}
      - {metric: sensor_faults_found, limits: [-0.02, 1.02]}
      - {metric: process_rows_overwritten, limits: [-0.02, 1.02]}
      - {metric: cell_average_precision, limits: [-0.02, 1.02]}
