_target_: baselines.discovery.spoiled_graph.SpoiledGraph
edit: add # or remove, reverse
n_edges: 2 # or as many as the graph allows
