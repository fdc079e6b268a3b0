# @package _global_
# python run.py experiment=classification_real
# Measurement error or changed mechanism, on real data.
defaults:
  - /experiment/base/real
  - /experiment/base/classification
  - _self_

figures:
  type_accuracy:
    kind: points
    panels:
      - {metric: type_accuracy, guessing: 0.5, limits: [0, 1.02]}
      - {metric: typed_cells}
