# @package _global_
# python run.py experiment=buildings
# Are two real air handlers left in peace on healthy days, and their faulty days found?
defaults:
  - /data: air_handlers
  - /method/logs@methods.cali_time: cali_time
  - /method/logs@methods.pca: pca
  - /method/logs@methods.dynamic_pca: dynamic_pca
  - /method/logs@methods.smoothed_pca: smoothed_pca
  - /method/logs@methods.hampel: hampel
  - /method/logs@methods.always: always
  - _self_

most_seeds: 1

settings:
  key: data.days
  values: [healthy, faulty]
  ticks:
    healthy: Healthy days
    faulty: Faulty days

metrics:
  - false_alarms
  - faulty_logs_found
  - faulty_rows_found
  - process_rows_overwritten

figures:
  healthy:
    kind: bars
    settings: [healthy]
    panels:
      - {metric: false_alarms, off_axis: always}
  faulty:
    kind: bars
    settings: [faulty]
    panels:
      - {metric: faulty_logs_found, limits: [0, 1.02]}
      - {metric: faulty_rows_found, limits: [0, 1.02]}
      - {metric: process_rows_overwritten}
