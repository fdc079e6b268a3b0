# @package _global_
# python run.py experiment=known_errors [picture.tables=[carData.Davis]]
# Does the command restore the typos of Hospital, and the documented errors of four real tables?
defaults:
  - _self_
  - optional /experiment/base/known_errors_for: ${profile}

methods:
  cali_plus:
    label: "CALI+"
    colour: "#D55E00"
    _target_: experiments.pictures.known_errors.Command
  dependencies:
    label: "Functional dependencies"
    colour: "#4477AA"
    _target_: baselines.repair.dependencies.DependencyRepair
    min_confidence: 0.9

picture:
  _target_: experiments.pictures.known_errors.KnownErrorTables
  tables: null # all of them
