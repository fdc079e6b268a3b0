# @package _global_
# python run.py experiment=authors_graphs
# Do our NoGAM, SCORE and CAM find what dodiscover finds? It comes with the authors' package (make authors).
defaults:
  - /experiment/base/small_tables
  - _self_

picture:
  _target_: experiments.pictures.learners.AgainstDodiscover
  prefilter: ${graph.prefilter}
  learners: # by their names in dodiscover
    NoGAM: {_target_: baselines.discovery.nogam.NoGAM}
    SCORE: {_target_: baselines.discovery.score.SCORE}
    CAM: {_target_: baselines.discovery.cam.CAM}
