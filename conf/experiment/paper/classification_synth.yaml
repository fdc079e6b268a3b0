# @package _global_
# python run.py experiment=classification_synth
# Measurement error or changed mechanism, on synthetic data.
defaults:
  - /experiment/base/synthetic
  - /experiment/base/classification
  - _self_

figures:
  type_accuracy:
    kind: lines
    panels:
      - {metric: type_accuracy, guessing: 0.5}
      - {metric: typed_cells}
