# @package _global_
# python run.py experiment=authors
# Is our CALI as accurate and as fast as the authors' package? Without it (make authors) ours still runs.
defaults:
  - /experiment/base/authors
  - /method@methods.chance: chance
  - _self_

settings:
  key: data.strength
  values: [4]
  label: Anomaly strength (standard deviations)

metrics: [top_k_recall, f1, precision, recall, type_accuracy]

figures:
  authors:
    kind: points
    methods: [cali_star, cali_pygam_star, authors_star]
    panels:
      - {metric: top_k_recall, limits: [0, 1.02]}
      - {metric: f1, limits: [0, 1.02]}
      - {metric: type_accuracy, guessing: 0.5, limits: [0, 1.02]}
      - {metric: seconds, log: true}
