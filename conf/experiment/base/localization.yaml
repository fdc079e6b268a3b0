# @package _global_
# CALI+ and the methods that the paper compares at finding the root causes of a row.
defaults:
  - /method@methods.cali_plus_star: cali_plus_star
  - /method@methods.cali_plus: cali_plus
  - /method@methods.cali_star: cali_star
  - /method@methods.cali: cali
  - /method@methods.scm_star: scm_star
  - /method@methods.ae_shap: ae_shap
  - /method@methods.smooth_traversal_star: smooth_traversal_star
  - /method@methods.score_ordering: score_ordering
  - /method@methods.chance: chance
  - _self_

metrics: [top_k_recall, f1, type_accuracy]
