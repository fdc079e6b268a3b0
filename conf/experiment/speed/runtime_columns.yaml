# @package _global_
# python run.py experiment=runtime_columns
# How does the time of one thread grow with the columns? Reads the units of experiment=columns.
defaults:
  - /experiment/appendix/columns
  - _self_

figures:
  curves:
    methods: # not chance, whose microseconds would stretch the axis
      [cali_plus_star, cali_plus, cali_star, cali, scm_star, ae_shap, smooth_traversal_star, score_ordering]
    panels:
      - {metric: seconds, log: true}
