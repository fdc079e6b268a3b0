# @package _global_
# python run.py experiment=speed [only_cases=[small]] [only=[cali_plus_star,dowhy_star]]
# Wall time and peak memory of whole runs, one at a time, on every core. See docs/performance.md.
defaults:
  - /data: synthetic
  - /method@methods.dowhy_star: dowhy_star
  - /method@methods.dowhy_all_rows_star: dowhy_star
  - /method@methods.ae_shap: ae_shap
  - /method@methods.isolation_forest: isolation_forest
  - _self_

data:
  n_nodes: ${synthetic_nodes}

methods:
  cali_plus_star:
    {label: "CALI+*", colour: "#D55E00", marker: "*", _target_: experiments.speed.contenders.Library}
  cali_plus:
    label: "CALI+"
    colour: "#E69F00"
    linestyle: "--"
    marker: "*"
    _target_: experiments.speed.contenders.Library
    graph_given: false
  cali_star:
    label: "CALI*"
    colour: "#0072B2"
    _target_: experiments.speed.contenders.Library
    estimator: CALI
  cali_time:
    {label: CALITime, colour: "#009E73", marker: "D", _target_: experiments.speed.contenders.LogLibrary}
  dowhy_star: {n_jobs: -1}
  dowhy_all_rows_star: {n_jobs: -1, all_rows: true, label: "DoWhy*, all rows", linestyle: "--", marker: "H"}
  isolation_forest: {n_jobs: -1}
  import_cali:
    label: import cali
    colour: black
    _target_: experiments.speed.contenders.Command
    arguments: [-c, import cali]
  import_estimator: # `import cali` alone defers numpy, pandas, scikit-learn and numba
    label: from cali import CALIPlus
    colour: black
    _target_: experiments.speed.contenders.Command
    arguments: [-c, from cali import CALIPlus]
  cali_help:
    label: cali --help
    colour: black
    _target_: experiments.speed.contenders.Command
    arguments: [-m, cali, --help]

free_detector: [dowhy_star, dowhy_all_rows_star] # handed their detector's result, and not charged for it
warm_up: {n_rows: 500, n_nodes: 4, edge_probability: 0.6}

# `data` changes fields of the data, or names another source.
# `runs` counts each method's processes; `seeds` caps it.
cases:
  small:
    runs:
      cali_plus_star: 5
      cali_plus: 5
      cali_star: 3
      dowhy_star: 3
      dowhy_all_rows_star: 3
      ae_shap: 1
      isolation_forest: 3
  rows_20k:
    data: {n_rows: 20000}
    runs: {cali_plus_star: 3, cali_plus: 1, cali_star: 1, isolation_forest: 1}
  rows_100k:
    data: {n_rows: 100000}
    runs: {cali_plus_star: 1, cali_plus: 1, cali_star: 1, isolation_forest: 1}
  rows_1m:
    data: {n_rows: 1000000}
    runs: {cali_plus_star: 1, cali_plus: 1, cali_star: 1, isolation_forest: 1}
  wide:
    data: {n_rows: 10000, n_nodes: 200, edge_probability: 0.0201} # 4 / 199: two parents a node
    runs: {cali_plus_star: 1, cali_plus: 1}
  log_small:
    label: "log of {shape}"
    data: {_target_: data_gen.logs.dynamic.DynamicLog, n_rows: 2000, n_nodes: 15, reference_rows: 0}
    runs: {cali_time: 3}
  log_1m:
    label: "log of {shape}"
    data:
      _target_: data_gen.logs.dynamic.DynamicLog
      n_rows: 1000000
      n_nodes: 15
      reference_rows: 0
      rows_per_fault: 2000
    runs: {cali_time: 1, isolation_forest: 1}
  tennessee_eastman: # fitted on d00, explaining d01_te; skipped if they cannot be had
    label: Tennessee Eastman
    data: {_target_: data_gen.logs.tennessee_eastman.TennesseeEastman, faults: [1]}
    runs: {cali_time: 3}
  one_row:
    timed: one_row
    runs: {cali_plus_star: 3, cali_star: 1}
  start_up:
    timed: command
    runs: {import_cali: 5, import_estimator: 3, cali_help: 5}
  first_use:
    timed: first_use
    data: ${warm_up}
    runs: {cali_plus_star: 1, cali_plus: 1}

cases_of_profile:
  quick: [small, rows_20k, one_row, start_up]
  smoke: [small, one_row, start_up]
only_cases: ${oc.select:cases_of_profile.${hydra:runtime.choices.profile},null}

# `of` and `over` are case/method, and stand for the median run.
targets:
  - {of: small/dowhy_star, fastest: true, over: small/cali_plus_star, at_least: 100}
  - {of: small/dowhy_all_rows_star, fastest: true, over: small/cali_plus_star, at_least: 100}
  - {of: small/cali_plus_star, about: 0.3}
  - {of: small/cali_plus, over: small/cali_plus_star, at_most: 2}
  - {of: rows_20k/cali_plus_star, over: small/cali_plus_star, at_most: 11}
  - {of: rows_1m/cali_plus_star, over: rows_100k/cali_plus_star, at_most: 11}
  - {of: rows_20k/cali_star, over: small/cali_star, at_most: 11}
  - {of: rows_1m/cali_star, over: rows_100k/cali_star, at_most: 11}
  - {of: rows_1m/cali_plus_star, over: rows_1m/isolation_forest, at_most: 3}
  - {of: rows_1m/cali_plus_star, at_most: 60}
  - {of: rows_1m/cali_plus_star, metric: peak_megabytes, at_most: 2000}
  - {of: log_1m/cali_time, over: log_1m/isolation_forest, at_most: 3}
  - {of: log_1m/cali_time, metric: peak_megabytes, at_most: 2000}
  - {of: tennessee_eastman/cali_time, over: small/cali_plus, at_most: 10}
  - {of: tennessee_eastman/cali_time, over: log_small/cali_time, about: 10}
  - {of: wide/cali_plus_star, about: 20}
  - {of: wide/cali_plus, about: 120}
  - {of: one_row/cali_plus_star, about: 0.002}
  - {of: start_up/import_cali, about: 0.5}
  - {of: start_up/cali_help, about: 0.5}
  - {of: first_use/cali_plus_star, at_most: 20}
  - {of: first_use/cali_plus, at_most: 20}
