# @package _global_
# python run.py experiment=ablation
# What each part of CALI+ is worth: the whole, and the whole without that part.
defaults:
  - /data: synthetic
  - /data@settings.values.chambers_mid: chambers
  - /method@methods.cali_plus_star: cali_plus_star
  - /method@methods.no_learned_replacement: cali_plus_star
  - /method@methods.no_refits: cali_plus_star
  - /method@methods.no_mixtures: cali_plus_star
  - /method@methods.no_spread: cali_plus_star
  - /method@methods.no_interactions: cali_plus_star
  - /method@methods.no_warp: cali_plus_star
  - /method@methods.no_widening: cali_plus_star
  - /method@methods.no_regimes: cali_plus_star
  - /method@methods.no_missing_codes: cali_plus_star
  - /method@methods.no_angles: cali_plus_star
  - /method@methods.no_gaps: cali_plus_star
  - /method@methods.no_fallback: cali_plus_star
  - /method@methods.no_slips: cali_plus_star
  - /method@methods.no_relations: cali_plus_star
  - /method@methods.no_words: cali_plus_star
  - /method@methods.no_dates: cali_plus_star
  - /method@methods.chance: chance
  - _self_

data:
  n_nodes: ${synthetic_nodes}

settings:
  key: data
  values:
    chambers_mid: {level: mid}
    strength_3: {strength: 3}
    strength_10: {strength: 10}
  ticks:
    chambers_mid: Chambers (mid)
    strength_3: Strength 3
    strength_10: Strength 10

methods:
  no_learned_replacement:
    {without: [learned_replacement], label: No learned replacement, colour: "#0072B2", marker: "o"}
  no_refits:
    {without: [refits], label: No refits, colour: "#009E73", marker: "s"}
  no_mixtures:
    {without: [mixtures], label: No mixtures, colour: "#CC79A7", marker: "D"}
  no_spread:
    {without: [spread], label: No spread, colour: "#332288", marker: "^"}
  no_interactions:
    {without: [interactions], label: No interactions, colour: "#999933", marker: "v"}
  no_warp:
    {without: [warp], label: No warp, colour: "#882255", marker: "P"}
  no_widening:
    {without: [widening], label: No widening, colour: "#56B4E9", marker: "<"}
  no_regimes:
    {without: [regimes], label: No regimes, colour: "#117733", marker: ">"}
  no_missing_codes:
    {without: [missing_codes], label: No missing codes, colour: "#AA4499", marker: "X"}
  no_angles:
    {without: [angles], label: No angles, colour: "#44AA99", marker: "h"}
  no_gaps:
    {without: [gaps], label: No gaps as levels, colour: "#661100", marker: "d"}
  no_fallback:
    {without: [fallback], label: No fallback, colour: "#6699CC", marker: "p"}
  no_slips:
    {without: [slips], label: No slips, colour: "#DDCC77", marker: "H"}
  no_relations:
    {without: [relations], label: No relations, colour: "#88CCEE", marker: "8"}
  no_words:
    {without: [words], label: No words, colour: "#CC6677", marker: "+"}
  no_dates:
    {without: [dates], label: No dates, colour: "#555555", marker: "x"}

metrics: [top_k_recall, f1, type_accuracy]

figures:
  ablation:
    kind: points
    panels:
      - {metric: top_k_recall, limits: [0, 1.02]}
      - {metric: top_k_recall, limits: [0.75, 1.01]} # the top of the first panel, enlarged
      - {metric: f1}
