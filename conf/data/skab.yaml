_target_: data_gen.logs.skab.Skab
half: all # or tuning, held_out
