_target_: data_gen.logs.dynamic.DynamicLog
n_rows: 2000
n_nodes: 15
reference_rows: 1000 # 0: one dirty log
rows_per_fault: 250
shapes: [spike, offset, drift, frozen, noise, step, ramp, variance]
strength: 3.0 # in standard deviations of the healthy column
n_controllers: 1
n_analysers: 1
n_switches: 1
nonlinearity: 0.3
wandering: 0.5
cycle: 0.5
n_modes: 1
calendar: 0.0 # each column's step in working hours
start: "2024-01-01"
timezone: null # such as Europe/Berlin
n_counters: 0
n_states: 0
