# @package _global_
# python run.py experiment=verdicts [picture.tables=[ISLR.Auto]]
# Do a few verdicts cut the servers' false episodes, and raise the share of the corpus's slips that are repaired?
defaults:
  - _self_
  - optional /experiment/base/verdicts_for: ${profile}

picture:
  _target_: experiments.pictures.verdicts.picture.Verdicts
  tables: null # all of them
  machines: null
