# @package _global_
# python run.py experiment=corpus [picture.tables=[ISLR.Auto]]
# Over 104 ordinary tables: is none flooded or harmed, are slips found, and do the probabilities hold?
defaults:
  - _self_
  - optional /experiment/base/corpus_for: ${profile}

methods:
  cali_plus:
    label: "CALI+"
    colour: "#D55E00"
    _target_: experiments.pictures.corpus.methods.Defaults
  trees:
    label: "ExtraTrees"
    colour: "#228833"
    _target_: experiments.pictures.corpus.methods.OnCodes
    method: {_target_: baselines.localization.trees.TreeResiduals}

picture:
  _target_: experiments.pictures.corpus.picture.Corpus
  tables: null # all of them
  whole_tables: [MASS.Boston, openintro.ames]
