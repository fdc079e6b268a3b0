# @package _global_
# CALI+ and the methods that the paper compares at finding the anomalous rows.
defaults:
  - /method@methods.cali_plus_star: cali_plus_star
  - /method@methods.cali_plus: cali_plus
  - /method@methods.cali_star: cali_star
  - /method@methods.cali: cali
  - /method@methods.autoencoder: autoencoder
  - /method@methods.flow: flow
  - /method@methods.deep_svdd: deep_svdd
  - /method@methods.deep_svdd_tuned: deep_svdd_tuned
  - /method@methods.isolation_forest: isolation_forest
  - /method@methods.copod: copod
  - /method@methods.lof: lof
  - optional detectors_for: ${profile}
  - _self_

metrics: [detection_auc, detection_average_precision]

figures:
  detection:
    kind: lines
    panels:
      - {metric: detection_auc, guessing: 0.5}
      - {metric: detection_average_precision, limits: [0, 1.02]}
