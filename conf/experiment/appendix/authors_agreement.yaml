# @package _global_
# python run.py experiment=authors_agreement
# Do our CALI and the authors' package blame the same cells? Reads the units of experiment=authors.
defaults:
  - /experiment/base/authors
  - _self_

picture:
  _target_: experiments.pictures.agreement.Agreement
