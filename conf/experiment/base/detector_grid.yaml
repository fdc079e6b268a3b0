# @package _global_
# Each setting is a detector, which takes the place of the candidate.
defaults:
  - grid
  - _self_

methods:
  candidate:
    {label: Detector, colour: "#117733", marker: s, _target_: baselines.detection.lof.LOF}

settings:
  key: methods.candidate
  label: Detector and setting

metrics: [detection_auc, detection_average_precision]

figures:
  auc:
    kind: points
    panels:
      - {metric: detection_auc}
