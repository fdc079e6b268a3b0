# @package _global_
# python run.py experiment=servers
# Does each incident of four servers get an alarm that names its metrics, with few others?
defaults:
  - /data: servers
  - /method/logs@methods.cali_time: cali_time
  - /method/logs@methods.pca: pca
  - /method/logs@methods.smoothed_pca: smoothed_pca
  - /method/logs@methods.robust_z: robust_z
  - /method/logs@methods.local_z: local_z
  - /method/logs@methods.always: always
  - _self_

most_seeds: 1

settings:
  key: data.logs
  values: [whole, incidents]
  ticks:
    whole: Whole logs
    incidents: Each incident alone
  without:
    incidents: [always] # it ranks no causes

metrics:
  - row_precision_by_log
  - incidents_with_alarm
  - other_alarms
  - false_alarms
  - true_values_overwritten
  - causes_among_first

figures:
  alarms:
    kind: bars
    settings: [whole]
    panels:
      - {metric: row_precision_by_log, limits: [0, 1.02]}
      - {metric: incidents_with_alarm, limits: [0, 1.02]}
      - {metric: other_alarms}
      - {metric: false_alarms, limits: [0, 1.02]}
      - {metric: true_values_overwritten}
  causes:
    kind: bars
    settings: [incidents]
    panels:
      - {metric: causes_among_first, limits: [0, 1.02]}
