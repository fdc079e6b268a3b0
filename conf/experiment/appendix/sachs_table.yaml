# @package _global_
# python run.py experiment=sachs_table
# How well are root causes found and typed on the Sachs data, by every metric?
defaults:
  - /data@settings.values.sachs_pip2: sachs
  - /data@settings.values.sachs: sachs
  - /experiment/base/localization
  - /method@methods.score_ordering_tuned: score_ordering_tuned
  - /method@methods.ae_rec: ae_rec
  - /method@methods.marg_star: marg_star
  - /method@methods.marg: marg
  - /method@methods.marg_tuned_star: marg_tuned_star
  - _self_
  - override /method@detector: flow

# Marg types the cells that CALI found, whatever CALI's settings.
methods:
  marg_star:
    localizer: ${methods.cali_star}
  marg_tuned_star:
    localizer: ${methods.cali_star}
  marg:
    localizer: ${methods.cali}

settings:
  key: data
  values:
    sachs_pip2: {psitect_target: PIP2} # on which psitectorigenin acts
    sachs: {psitect_target: P38} # as in the paper's table
  label: Data
  ticks: {sachs_pip2: "Sachs, PIP2", sachs: "Sachs, P38"}

metrics: [top_3_recall, top_5_recall, top_k_recall, average_precision, auc, type_accuracy]
