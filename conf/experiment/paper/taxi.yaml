# @package _global_
# python run.py experiment=taxi
# The paper's six trips among 5,000 others. Only those six have labels, so F1 would mean nothing.
defaults:
  - /data: taxi
  - /method@methods.cali_plus_star: cali_plus_star
  - /method@methods.cali_star: cali_star
  - /method@methods.chance: chance
  - _self_

settings:
  key: data.n_rows
  values: [5000]
  label: Trips sampled

metrics: [top_k_recall, type_accuracy, rows_flagged]

figures:
  taxi:
    kind: bars
    panels:
      - {metric: top_k_recall, limits: [0, 1.02]}
      - {metric: type_accuracy, guessing: 0.5, limits: [0, 1.02]}
      - {metric: rows_flagged}
