_target_: data_gen.logs.lathe.Lathe
part: probe # or coolant, hydraulics
