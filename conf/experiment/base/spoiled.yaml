# @package _global_
# The methods that take a graph, all on the same spoiled one. The others are flat references.
defaults:
  - /data: synthetic
  - /method@methods.cali_plus_spoiled: cali_plus_star
  - /method@methods.cali_spoiled: cali_star
  - /method@methods.scm_spoiled: scm_star
  - /method@methods.smooth_traversal_spoiled: smooth_traversal_star
  - /method@methods.marg_spoiled: marg_star
  - /method@methods.marg_tuned_spoiled: marg_tuned_star
  - /method@methods.cali_plus: cali_plus
  - /method@methods.ae_shap: ae_shap
  - /method@methods.score_ordering: score_ordering
  - /method@methods.chance: chance
  - _self_
  - override /graph: spoiled

data:
  n_nodes: ${synthetic_nodes}

methods:
  cali_plus_spoiled: {label: "CALI+, spoiled graph", graph: "${graph}"}
  cali_spoiled: {label: "CALI, spoiled graph", graph: "${graph}"}
  scm_spoiled: {label: "SCM, spoiled graph", graph: "${graph}"}
  smooth_traversal_spoiled: {label: "Smooth Traversal, spoiled graph", graph: "${graph}"}
  marg_spoiled: {label: "Marg, spoiled graph", localizer: "${methods.cali_spoiled}"}
  marg_tuned_spoiled: {label: "Tuned Marg, spoiled graph", localizer: "${methods.cali_spoiled}"}
  cali_plus: {label: "CALI+, learned graph"}
  ae_shap: {label: "AE-SHAP, no graph"}
  score_ordering: {label: "Score Ordering, no graph"}

settings:
  key: graph
  values:
    "0": {_target_: baselines.discovery.true_graph.TrueGraph} # shares the starred methods' units
    "5": {n_edges: 5}
    "10": {n_edges: 10}
    "15": {n_edges: 15}

metrics: [top_k_recall, type_accuracy, shd] # SHD counts the edits that the graph allowed

figures:
  spoiled_graph:
    kind: lines
    panels:
      - {metric: top_k_recall, limits: [0, 1.02]}
      - {metric: top_k_recall, limits: [0.7, 1.01]} # the top of the first panel, enlarged
      - {metric: type_accuracy, guessing: 0.5}
      - {metric: typed_cells}
