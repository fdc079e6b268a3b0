# @package _global_
# python run.py experiment=data_graphs
# Which causal graphs are taken as true for the real data?
picture:
  _target_: experiments.pictures.graphs.DataGraphs
  graphs:
    sachs: data_gen.sachs.consensus_graph
    light_tunnel: data_gen.chambers.light_tunnel_graph
    taxi: data_gen.taxi.taxi_graph
