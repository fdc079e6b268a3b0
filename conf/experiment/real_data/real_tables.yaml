# @package _global_
# python run.py experiment=real_tables
# Are values swapped between the rows of a real table found, and do the repairs improve it?
defaults:
  - /experiment/base/planted
  - _self_

settings:
  key: data.table
  values: [abalone, concrete, red_wine, air_quality, beijing]
  ticks:
    abalone: Abalone
    concrete: Concrete
    red_wine: Red wine
    air_quality: Air quality
    beijing: Beijing

figures:
  real_tables:
    kind: points
    panels:
      - {metric: cell_average_precision, limits: [0, 1.02]}
      - {metric: error_left, log: true, no_change: 1}
      - {metric: overwrite_precision, limits: [0, 1.02]}
      - {metric: overwrite_recall, limits: [0, 1.02]}
