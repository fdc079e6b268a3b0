_target_: data_gen.hub.Hub
degree: 1 # parents of the hub, and children
n_rows: 2000
n_anomalies: 20 # of each kind, all at the hub
strength: 4.0
