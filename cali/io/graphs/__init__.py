"""Reading causal graphs in the forms that people have them, and writing them."""

from cali.io.graphs.dot import graph_to_dot
from cali.io.graphs.files import read_graph, resolve_graph, write_graph

__all__ = ["graph_to_dot", "read_graph", "resolve_graph", "write_graph"]
