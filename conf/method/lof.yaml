label: "LOF"
colour: "#222255"
marker: "X"
_target_: baselines.detection.lof.LOF
n_neighbours: 10
