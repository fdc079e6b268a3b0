"""Choosing the reader for a graph that is a Python object."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from cali.errors import InputError
from cali.inputs.dag import as_digraph, as_edge
from cali.io.graphs import causal_learn, frames, matrices
from cali.io.graphs.columns import Columns
from cali.io.graphs.draft import Draft
from cali.io.graphs.edge_list import named_positions
from cali.io.graphs.lags import add_lagged_edge, as_lagged_digraph, lag_in, renamed


def from_object(graph: Any, columns: Columns | None, lagged: bool) -> nx.DiGraph:
    """A node that fits no column keeps its name, for the estimator to refuse in its own words."""
    if (foreign := causal_learn.unwrap(graph)) is not None:
        draft = Draft(columns)
        causal_learn.read_causal_learn(foreign, draft)
        return draft.finish()
    digraph = _read(graph, columns, lagged)
    if columns is None:
        return digraph
    return renamed(digraph, columns.match({node: node for node in digraph}))


def _read(graph: Any, columns: Columns | None, lagged: bool) -> nx.DiGraph:
    if (table := frames.as_pandas(graph)) is not None:
        return frames.from_frame(table, columns, lagged)
    if hasattr(graph, "toarray"):  # sparse
        graph = graph.toarray()
    if isinstance(graph, np.ndarray):
        if graph.ndim != 2 or graph.dtype.kind not in "OU":
            return matrices.from_matrix(graph, columns)
        graph = graph.tolist()
    if isinstance(graph, Mapping):
        if _is_edge_table(graph, columns):
            return frames.from_frame(pd.DataFrame(dict(graph)), columns, lagged)
        if not all(_is_edge(key, columns) for key in graph):
            return _from_children(graph, columns, lagged)
    if isinstance(graph, Mapping | Iterator):
        graph = list(graph)
    if isinstance(graph, list | tuple):
        if graph and all(isinstance(record, dict) for record in graph):
            return frames.from_frame(pd.DataFrame(list(graph)), columns, lagged)
        if matrices.is_nested_matrix(graph, columns, lagged):
            return matrices.from_matrix(graph, columns)
    return as_lagged_digraph(graph) if lagged else as_digraph(graph)


def _is_column(name: Any, columns: Columns | None) -> bool:
    return columns is not None and pd.api.types.is_hashable(name) and name in columns


def _is_edge(key: Hashable, columns: Columns | None) -> bool:
    return isinstance(key, tuple) and not _is_column(key, columns)


def _is_edge_table(graph: Mapping[Any, Any], columns: Columns | None) -> bool:
    """Whether the keys are headings, as in {"source": [...], "target": [...]}, and not nodes."""
    keys, lists = list(graph), list(graph.values())
    ends = named_positions([key if isinstance(key, str) else "" for key in keys])
    if not ends or not all(isinstance(x, list | tuple | np.ndarray | pd.Series) for x in lists):
        return False
    if columns is not None and all(columns.candidates(key) for key in keys):
        return False
    return len(set(map(len, lists))) == 1


def _from_children(
    children: Mapping[Any, Any], columns: Columns | None, lagged: bool
) -> nx.DiGraph:
    graph = nx.DiGraph()
    for cause, effects in children.items():
        if cause is None:
            raise InputError("A dict of children has the causes as its keys, and None is no name.")
        graph.add_node(cause)
        for effect, lag in _effects(cause, effects, columns):
            add_lagged_edge(graph, *as_edge((cause, effect)), lag if lagged else None)
    return graph


def _effects(cause: Hashable, given: Any, columns: Columns | None) -> list[tuple[Any, Any]]:
    """Each with its lag: from several names, one, None, or networkx's {child: attributes}."""
    if isinstance(given, Mapping):
        # Numbers would be weights, lags, or a DataFrame's to_dict(), which runs the other way.
        if not all(isinstance(attributes, Mapping) for attributes in given.values()):
            raise InputError(
                f"The children of {cause!r} are a dict of plain values. Give a list of names, "
                "or a dict of attributes for each, as in {'b': {'lag': 1}}."
            )
        return [(effect, lag_in(attributes)) for effect, attributes in given.items()]
    if given is None:
        return []
    is_one = isinstance(given, str) or not isinstance(given, Iterable) or _is_column(given, columns)
    return [(effect, None) for effect in ([given] if is_one else given)]
