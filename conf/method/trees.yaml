label: "ExtraTrees"
colour: "#228833"
marker: "^"
_target_: baselines.localization.trees.TreeResiduals
n_trees: 60
leaf_size: 2
damping: 0.3 # of all but a row's largest score
