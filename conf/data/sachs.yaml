_target_: data_gen.sachs.Sachs
psitect_target: PIP2 # P38 to compare with the paper's numbers
n_anomalies: 5 # of each kind, for each of 7 interventions
