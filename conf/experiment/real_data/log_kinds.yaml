# @package _global_
# python run.py experiment=log_kinds
# Do the chances of an episode's kind hold on a plant that their fit left out?
defaults:
  - _self_
  - optional /experiment/base/log_kinds_for: ${profile}

methods:
  learned:
    label: CALITime
    colour: "#009E73"
    _target_: experiments.pictures.log_kinds.Episodes
  given:
    label: "CALITime*"
    colour: "#009E73"
    _target_: experiments.pictures.log_kinds.Episodes
    graph_given: true

picture:
  _target_: experiments.pictures.log_kinds.LogKinds
  plants: null # all of them
