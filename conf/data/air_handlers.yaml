_target_: data_gen.logs.air_handlers.AirHandlers
days: faulty # or healthy
