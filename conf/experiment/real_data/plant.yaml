# @package _global_
# python run.py experiment=plant
# Are the faults of a chemical plant and of a pump rig found, and only broken sensors overwritten?
defaults:
  - /data@settings.values.tep_healthy: tennessee_eastman
  - /data@settings.values.tep_faults: tennessee_eastman
  - /data@settings.values.tep_planted: tennessee_eastman
  - /data@settings.values.skab: skab
  - /method/logs@methods.cali_time: cali_time
  - /method/logs@methods.monitor: monitor
  - /method/logs@methods.pca: pca
  - /method/logs@methods.dynamic_pca: dynamic_pca
  - /method/logs@methods.smoothed_pca: smoothed_pca
  - /method/logs@methods.hampel: hampel
  - /method/logs@methods.always: always
  - _self_

most_seeds: 1

settings:
  key: data
  values:
    tep_healthy: {runs: healthy}
    tep_faults: {runs: faults}
    tep_planted: {runs: planted}
  ticks:
    tep_healthy: "TEP,\nhealthy"
    tep_faults: "TEP,\n21 faults"
    tep_planted: "TEP,\nsensor faults"
    skab: SKAB
  without:
    tep_planted: [monitor] # 84,480 rows, one at a time

metrics:
  - faulty_rows_found
  - false_alarms
  - detection_delay
  - sensor_faults_found
  - process_rows_overwritten
  - alarm_f1
  - faulty_rows_found_held_out
  - false_alarms_held_out
  - detection_delay_held_out
  - sensor_faults_found_held_out
  - process_rows_overwritten_held_out
  - alarm_f1_held_out

figures:
  plant:
    kind: points
    panels:
      - {metric: faulty_rows_found, limits: [-0.02, 1.02]}
      - {metric: false_alarms, limits: [-0.02, 1.02]}
      - {metric: detection_delay}
      - {metric: sensor_faults_found, limits: [-0.02, 1.02]}
      - {metric: process_rows_overwritten, limits: [-0.02, 1.02]}
      - {metric: alarm_f1, limits: [-0.02, 1.02]}
  held_out:
    kind: points
    settings: [tep_faults, tep_planted, skab]
    panels:
      - {metric: faulty_rows_found_held_out, limits: [-0.02, 1.02]}
      - {metric: false_alarms_held_out, limits: [-0.02, 1.02]}
      - {metric: detection_delay_held_out}
      - {metric: sensor_faults_found_held_out, limits: [-0.02, 1.02]}
      - {metric: process_rows_overwritten_held_out, limits: [-0.02, 1.02]}
      - {metric: alarm_f1_held_out, limits: [-0.02, 1.02]}
