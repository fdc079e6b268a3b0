# @package _global_
# python run.py experiment=rca_synth
# Root-cause localization on synthetic data.
defaults:
  - /experiment/base/synthetic
  - /experiment/base/localization
  - /method@methods.score_ordering_tuned: score_ordering_tuned
  - optional /experiment/base/workers_for: ${profile}
  - _self_

figures:
  top_k_recall:
    kind: lines
    panels:
      - {metric: top_k_recall, limits: [0, 1.02]}
      - {metric: top_k_recall, limits: [0.6, 1.01]} # the top of the first panel, enlarged
      - {metric: f1, limits: [0, 1.02]}
