label: "M2OE"
colour: "#663333"
marker: "p"
_target_: baselines.localization.m2oe.M2OE
detector: ${detector}
n_neighbours: 100
epochs: 500
batch_size: 32
