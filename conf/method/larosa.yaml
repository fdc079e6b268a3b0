label: "LaRosa"
colour: "#40004B"
marker: "s"
_target_: baselines.classification.larosa.LaRosa
detector: ${detector}
alpha: 0.001
n_groups: 100
group_size: 3
