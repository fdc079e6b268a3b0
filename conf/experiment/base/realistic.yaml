# @package _global_
# CALI+ and CALI flag cells by themselves. The others flag their top cells in the detector's top
# rows, and are told how many of each to take.
defaults:
  - /method@methods.cali_plus_star: cali_plus_star
  - /method@methods.cali_plus: cali_plus
  - /method@methods.cali_star: cali_star
  - /method@methods.cali: cali
  - /wrapper@methods.scm_star: realistic
  - /method@methods.scm_star.localizer: scm_star
  - /wrapper@methods.ae_shap: realistic
  - /method@methods.ae_shap.localizer: ae_shap
  - /wrapper@methods.smooth_traversal_star: realistic
  - /method@methods.smooth_traversal_star.localizer: smooth_traversal_star
  - /wrapper@methods.score_ordering: realistic
  - /method@methods.score_ordering.localizer: score_ordering
  - /wrapper@methods.chance: realistic
  - /method@methods.chance.localizer: chance
  - _self_

methods:
  chance: {label: Chance in detected rows}

metrics: [precision, recall, f1]

figures:
  realistic:
    kind: lines
    panels:
      - {metric: precision, limits: [0, 1.02]}
      - {metric: recall, limits: [0, 1.02]}
      - {metric: f1, limits: [0, 1.02]}
