_target_: data_gen.logs.servers.Servers
logs: whole # or incidents, healthy
