_target_: data_gen.logs.tennessee_eastman.TennesseeEastman
runs: faults # or healthy, planted
half: all # or tuning, held_out
