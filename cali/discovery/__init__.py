"""Learning a causal graph from contaminated data."""

from cali.discovery.learn import learn_graph

__all__ = ["learn_graph"]
