# @package _global_
defaults:
  - base/synthetic
  - /method@methods.strict: z_score
  - /method@methods.lax: z_score
  - /method@methods.moody: moody
  - _self_

methods:
  lax: {label: lax z-score, threshold: 2.0}

settings:
  values: [3, 5]

metrics: [top_k_recall, f1]

figures:
  toy:
    kind: lines
    panels: [{metric: top_k_recall}, {metric: seconds, log: true}]
