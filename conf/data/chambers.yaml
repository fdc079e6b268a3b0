_target_: data_gen.chambers.Chambers
level: mid # or strong
n_reference_rows: 2000
n_anomalies: 7 # of each kind, for each of 14 interventions
