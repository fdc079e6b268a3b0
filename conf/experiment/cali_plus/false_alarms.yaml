# @package _global_
# python run.py experiment=false_alarms
# How many rows are flagged in data without any anomaly.
defaults:
  - /data: synthetic
  - /data@settings.values.chambers: chambers
  - /method@methods.cali_plus_star: cali_plus_star
  - /method@methods.cali_plus: cali_plus
  - /method@methods.no_regimes: cali_plus_star
  - /method@methods.cali_star: cali_star
  - _self_

data:
  n_nodes: ${synthetic_nodes}
  contamination: 0.0

settings:
  key: data
  values:
    chambers: {n_anomalies: 0}
    gaussian: {noise: gaussian}
    laplace: {noise: laplace}
    student: {noise: student}
    uniform: {noise: uniform}
    skewed: {noise: skewed}
    lognormal: {noise: lognormal}
    heteroscedastic: {heteroscedasticity: 1.0}
  ticks:
    chambers: Chambers

methods:
  no_regimes:
    {without: [regimes], label: "CALI+*, no regimes", colour: "#117733", marker: ">"}

metrics: [rows_flagged]

figures:
  false_alarms:
    kind: points
    panels:
      - {metric: rows_flagged}
      - {metric: rows_flagged, limits: [-0.001, 0.03]} # the foot of the first panel, enlarged
