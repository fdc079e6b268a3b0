# @package _global_
# python run.py experiment=grid_detection
# Do other settings help the isolation forest and LOF? The paper's choice is marked †.
defaults:
  - /experiment/base/detector_grid
  - _self_

settings:
  values:
    Forest †: &forest {_target_: baselines.detection.isolation_forest.IsolationForest}
    Forest, 100 trees: {<<: *forest, n_trees: 100}
    Forest, 200 trees: {<<: *forest, n_trees: 200}
    LOF †: &lof {_target_: baselines.detection.lof.LOF}
    LOF, 20 neighbours: {<<: *lof, n_neighbours: 20}
    LOF, 40 neighbours: {<<: *lof, n_neighbours: 40}
