# @package _global_
# Our CALI beside the authors'. Theirs regresses with pyGAM, so ours also runs with that.
defaults:
  - /experiment/base/small_tables
  - /method@methods.cali_star: cali_star
  - /method@methods.cali_pygam_star: cali_star
  - /method@methods.authors_star: authors_star
  - _self_

methods:
  cali_pygam_star:
    label: "CALI* with pyGAM"
    colour: "#56B4E9"
    marker: "s"
    regressor: pygam
