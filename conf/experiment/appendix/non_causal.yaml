# @package _global_
# python run.py experiment=non_causal
# How well do explanations that know nothing of causes find the root causes?
defaults:
  - /experiment/base/synthetic
  - /method@methods.cali_plus_star: cali_plus_star
  - /method@methods.cali_plus: cali_plus
  - /method@methods.cali_star: cali_star
  - /method@methods.cali: cali
  - /method@methods.ae_shap: ae_shap
  - /method@methods.ae_rec: ae_rec
  - /method@methods.m2oe: m2oe
  - /method@methods.dice: dice
  - /method@methods.chance: chance
  - optional /experiment/base/m2oe_for: ${profile}
  - _self_
  - optional /experiment/base/strengths_for: ${profile}

metrics: [top_k_recall, top_3_recall, top_5_recall, average_precision, auc]

figures:
  non_causal:
    kind: points
    panels:
      - {metric: top_k_recall, limits: [0, 1.02]}
      - {metric: average_precision, limits: [0, 1.02]}
      - {metric: auc}
