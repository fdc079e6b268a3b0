# @package _global_
# python run.py experiment=taxi_case
# What is found in uncleaned taxi trips, and are the airport's flat fares among it?
defaults:
  - /data: taxi
  - _self_

data:
  with_paper_trips: false

methods:
  cali_plus_star:
    label: "CALI+*"
    colour: "#D55E00"
    _target_: experiments.pictures.taxi_case.Findings
    estimator: CALIPlus
  cali_star:
    label: "CALI*"
    colour: "#0072B2"
    _target_: experiments.pictures.taxi_case.Findings
    estimator: CALI

picture:
  _target_: experiments.pictures.taxi_case.TaxiCase
  n_findings: 3
