# @package _global_
# python run.py experiment=confidence
# Is a root cause's kind more often right when the confidence is high?
defaults:
  - /experiment/base/synthetic
  - /method@methods.cali_plus_star: cali_plus_star
  - /method@methods.cali_plus: cali_plus
  - /method@methods.cali_star: cali_star
  - /method@methods.cali: cali
  - _self_

metrics: [confidence_auc, confidence_spearman, confidence_p_value]

figures:
  confidence:
    kind: lines
    panels:
      - {metric: confidence_auc, guessing: 0.5}
      - {metric: confidence_spearman, guessing: 0}
      - {metric: confidence_p_value, log: true}
