"""Causal graphs."""

from collections.abc import Iterable
from itertools import combinations

import networkx as nx
import numpy as np


def sorted_graph(nodes: Iterable[str], edges: Iterable[tuple[str, str]]) -> nx.DiGraph:
    """A graph stored in the order of its names, which says nothing about the causal order."""
    graph = nx.DiGraph()
    graph.add_nodes_from(sorted(nodes))
    graph.add_edges_from(sorted(edges))
    return graph


def erdos_renyi_dag(n_nodes: int, edge_probability: float, rng: np.random.Generator) -> nx.DiGraph:
    """Draw a causal order of the nodes, then keep each forward edge independently."""
    width = len(str(n_nodes - 1))
    order = [f"x{number:0{width}d}" for number in rng.permutation(n_nodes)]
    edges = [pair for pair in combinations(order, 2) if rng.random() < edge_probability]
    return sorted_graph(order, edges)
