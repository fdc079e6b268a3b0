"""causal-learn's graphs, known by their attributes so that it need not be installed."""

from typing import Any

import numpy as np

from cali.io.graphs.draft import Draft, default_names, edge_mark

# Its matrix has at [i, j] the mark at i's end of the edge between i and j.
_LEFT_MARKS = {-1: "", 1: "<", 2: "o"}
_RIGHT_MARKS = {-1: "", 1: ">", 2: "o"}


def unwrap(graph: Any) -> Any | None:
    """The GeneralGraph or Dag that `graph` is or holds: PC, GES and FCI each wrap theirs."""
    if isinstance(graph, dict):
        graph = graph.get("G")
    elif isinstance(graph, tuple) and len(graph) == 2:
        graph = graph[0]
    graph = getattr(graph, "G", graph)
    is_graph = hasattr(type(graph), "get_nodes") and hasattr(graph, "graph")
    return graph if is_graph else None


def read_causal_learn(graph: Any, draft: Draft) -> None:
    names = [str(node.get_name()) for node in graph.get_nodes()]
    for name in names:
        draft.add_node(name)
    marks = np.asarray(graph.graph)
    for i, j in zip(*np.nonzero(np.triu(marks)), strict=True):
        # Any other code is a directed edge together with a bidirected one.
        mark = edge_mark(_LEFT_MARKS.get(marks[i, j], "<"), _RIGHT_MARKS.get(marks[j, i], ">"))
        draft.add_edge(names[i], names[j], mark)
    if names == default_names(len(names)) and not all(map(draft.is_column, names)):
        draft.number_by_position()
