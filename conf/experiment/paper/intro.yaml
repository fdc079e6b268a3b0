# @package _global_
# python run.py experiment=intro
# What tells a measurement error from a changed mechanism? One of each, with the methods' verdicts.
defaults:
  - /method@methods.cali_plus_star: cali_plus_star
  - /method@methods.cali_star: cali_star
  - _self_

data:
  _target_: experiments.pictures.intro.TwoAnomalies
  n_rows: 300

picture:
  _target_: experiments.pictures.intro.Intro
