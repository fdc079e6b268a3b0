# @package _global_
# python run.py experiment=other_worlds
# Synthetic worlds that each differ from the paper's in one respect.
defaults:
  - /data: synthetic
  - /method@methods.cali_plus_star: cali_plus_star
  - /method@methods.no_regimes: cali_plus_star
  - /method@methods.cali_star: cali_star
  - /method@methods.chance: chance
  - _self_

data:
  n_nodes: ${synthetic_nodes}

settings:
  key: data
  values:
    polynomial: {mechanism: polynomial}
    linear: {mechanism: linear}
    sigmoid: {mechanism: sigmoid}
    sine: {mechanism: sine}
    interaction: {mechanism: interaction}
    laplace: {noise: laplace}
    student: {noise: student}
    uniform: {noise: uniform}
    skewed: {noise: skewed}
    heteroscedastic: {heteroscedasticity: 1.0}
    two_sided: {two_sided: true}
  ticks:
    two_sided: two-sided

methods:
  no_regimes:
    {without: [regimes], label: "CALI+*, no regimes", colour: "#117733", marker: ">"}

metrics: [top_k_recall, f1, type_accuracy]

figures:
  other_worlds:
    kind: points
    panels:
      - {metric: top_k_recall, limits: [0, 1.02]}
      - {metric: f1}
