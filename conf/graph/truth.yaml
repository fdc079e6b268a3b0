_target_: baselines.discovery.true_graph.TrueGraph
