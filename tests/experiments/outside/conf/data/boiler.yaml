_target_: my_study.Boiler
n_rows: 500
error: 4.0
