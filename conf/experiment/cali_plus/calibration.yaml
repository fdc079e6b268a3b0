# @package _global_
# python run.py experiment=calibration
# Whether the probabilities and the 90% intervals mean what they say.
defaults:
  - /experiment/base/synthetic
  - /method@methods.true_model: true_model
  - /method@methods.cali_plus_star: cali_plus_star
  - /method@methods.cali_plus: cali_plus
  - _self_

metrics:
  - calibration_error
  - measurement_calibration_error
  - mechanistic_calibration_error
  - interval_coverage

figures:
  calibration:
    kind: lines
    panels:
      - {metric: calibration_error}
      - {metric: interval_coverage, limits: [0.7, 1]}
  reliability:
    kind: reliability
    panels:
      - {metric: calibration_error}
      - {metric: measurement_calibration_error}
      - {metric: mechanistic_calibration_error}
