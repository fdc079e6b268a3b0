_target_: baselines.discovery.cali_graph.CaliGraph
