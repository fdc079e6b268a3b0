# @package _global_
# python run.py experiment=classification_rows
# Is a row normal, a sensor anomaly (one recorded value is off) or a process anomaly (several are)?
defaults:
  - /experiment/base/synthetic
  - /wrapper@methods.cali_plus_star: row_classes
  - /method@methods.cali_plus_star.localizer: cali_plus_star
  - /wrapper@methods.cali_plus: row_classes
  - /method@methods.cali_plus.localizer: cali_plus
  - /wrapper@methods.cali_star: row_classes
  - /method@methods.cali_star.localizer: cali_star
  - /wrapper@methods.cali: row_classes
  - /method@methods.cali.localizer: cali
  - /method@methods.larosa_001: larosa
  - /method@methods.larosa_01: larosa
  - /method@methods.larosa_05: larosa
  - /method@methods.larosa_1: larosa
  - _self_
  - optional /experiment/base/strengths_for: ${profile}

methods:
  larosa_001: {alpha: 0.001, label: "LaRosa, α = 0.001"}
  larosa_01: {alpha: 0.01, label: "LaRosa, α = 0.01", colour: "#762A83", marker: "^"}
  larosa_05: {alpha: 0.05, label: "LaRosa, α = 0.05", colour: "#9970AB", marker: "v"}
  larosa_1: {alpha: 0.1, label: "LaRosa, α = 0.1", colour: "#C2A5CF", marker: "D"}

metrics: [row_accuracy, row_macro_f1, normal_f1, sensor_f1, process_f1]

figures:
  overall:
    kind: lines
    panels:
      - {metric: row_accuracy, limits: [0, 1.02]}
      - {metric: row_macro_f1, limits: [0, 1.02]}
  by_class:
    kind: lines
    panels:
      - {metric: normal_f1, limits: [0, 1.02]}
      - {metric: sensor_f1, limits: [0, 1.02]}
      - {metric: process_f1, limits: [0, 1.02]}
