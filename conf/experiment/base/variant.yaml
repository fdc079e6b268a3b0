# @package _global_
# A variant of the synthetic data at the paper's three strengths.
settings:
  key: data.base.strength
  values: [3, 4, 5]
  label: Anomaly strength (standard deviations)
