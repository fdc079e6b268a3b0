_target_: data_gen.logs.logan.Logan
half: all # or tuning, held_out
