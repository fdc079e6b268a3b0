# @package _global_
# python run.py experiment=intervention_strengths
# How far do the real interventions move their targets?
defaults:
  - /data@picture.sources.sachs: sachs
  - /data@picture.sources.chambers_mid: chambers
  - /data@picture.sources.chambers_strong: chambers
  - _self_

picture:
  _target_: experiments.pictures.strengths.InterventionStrengths
  sources:
    sachs: {psitect_target: PIP2} # as in the experiments on real data
    chambers_mid: {level: mid}
    chambers_strong: {level: strong}
  titles:
    sachs: Sachs
    chambers_mid: Chambers (mid)
    chambers_strong: Chambers (strong)
