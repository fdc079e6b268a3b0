"""The causal graph: validated once, then held as positions in a fixed topological order."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from cali.arrays import Mask
from cali.errors import InputError, name_list, suggestion


def name_key(name: Hashable) -> tuple[str, str]:
    """Sorts names of any type, so that no result depends on the order of the columns."""
    return str(name), type(name).__name__


@dataclass(frozen=True)
class DAG:
    """A directed acyclic graph whose nodes 0..d-1 are in topological order."""

    names: tuple[Hashable, ...]
    parents: tuple[tuple[int, ...], ...]

    @classmethod
    def over(cls, columns: Sequence[Hashable], graph: Any) -> DAG:
        """Lay a user's graph over a table. A column that it does not name has no edges."""
        digraph = as_digraph(graph)
        known = set(columns)
        for node in digraph:
            if node not in known:
                raise InputError(
                    f"The graph's node {node!r} is not a column of the table."
                    f"{suggestion(node, columns)} The columns are {name_list(columns)}."
                )
        check_acyclic(digraph)
        digraph.add_nodes_from(columns)
        names = tuple(nx.lexicographical_topological_sort(digraph, key=name_key))
        position = {name: j for j, name in enumerate(names)}
        parents = (sorted(position[p] for p in digraph.predecessors(name)) for name in names)
        return cls(names, tuple(map(tuple, parents)))

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def families(self) -> Mask:
        """[j, k] is true if k is j or a child of j: the factors in which x_j appears."""
        families = np.eye(len(self), dtype=bool)
        for child, parents in enumerate(self.parents):
            families[list(parents), child] = True
        return families

    @cached_property
    def overlaps(self) -> Mask:
        """[j, k] is true if x_j and x_k appear together in some factor."""
        return any_shared(self.families, self.families.T)

    @cached_property
    def sinks(self) -> Mask:
        return np.asarray(self.families.sum(axis=1) == 1)

    def to_networkx(self) -> nx.DiGraph:
        graph = nx.DiGraph()
        graph.add_nodes_from(self.names)
        for name, parents in zip(self.names, self.parents, strict=True):
            graph.add_edges_from((self.names[parent], name) for parent in parents)
        return graph


def any_shared(left: Mask, right: Mask) -> Mask:
    """The boolean matrix product, through floats because only those use BLAS."""
    return np.asarray(left.astype(np.float32) @ right.astype(np.float32) > 0)


def as_digraph(graph: Any) -> nx.DiGraph:
    """A fresh DiGraph from a networkx graph, an adjacency DataFrame or (cause, effect) pairs."""
    if isinstance(graph, nx.Graph):
        if not graph.is_directed():
            raise InputError("The graph is undirected. Give a DiGraph with edges cause -> effect.")
        digraph = nx.DiGraph(list(graph.edges()))
        digraph.add_nodes_from(graph)
        return digraph
    if isinstance(graph, pd.DataFrame):
        return _from_adjacency(graph)
    if isinstance(graph, Iterable) and not isinstance(graph, str | bytes | np.ndarray):
        return nx.DiGraph([as_edge(pair) for pair in graph])
    raise InputError(
        f"Cannot use a {type(graph).__name__} as the graph. Give a networkx DiGraph, "
        "(cause, effect) pairs, a dict of children, an edge table, an adjacency matrix "
        "(row -> column), DOT text or a path."
    )


def as_edge(pair: Any) -> tuple[Hashable, Hashable]:
    is_pair = isinstance(pair, tuple | list) and len(pair) == 2
    if not is_pair or not all(isinstance(name, Hashable) for name in pair):
        raise InputError(f"The edge {pair!r} is not a (cause, effect) pair.")
    return pair[0], pair[1]


def check_acyclic(graph: nx.DiGraph) -> None:
    if nx.is_directed_acyclic_graph(graph):
        return
    cycle = [cause for cause, _ in nx.find_cycle(graph)]
    path = " -> ".join(map(str, [*cycle, cycle[0]]))
    raise InputError(f"The graph has a cycle: {path}. Remove or reverse one of these edges.")


def refuse_endpoint_codes(weights: Mapping[tuple[Any, Any], float]) -> None:
    """causal-learn's matrix marks both ends of an edge, so each would be read as a loop.

    `weights` holds the cells that are not zero, by their row and column.
    """
    codes = set(weights.values())
    if (
        codes <= {-1, 1, 2}
        and codes - {1}
        and all(a != b and (b, a) in weights for a, b in weights)
    ):
        raise InputError(
            "The matrix looks like causal-learn's endpoint codes (-1 a tail, 1 an arrowhead, "
            "2 a circle). Give causal-learn's graph itself, such as `result.G`, or a matrix with "
            "1 for row -> column and 0 elsewhere: `(m == -1) & (m.T == 1)` has the directed edges."
        )


def _from_adjacency(table: pd.DataFrame) -> nx.DiGraph:
    square = set(table.index) == set(table.columns)
    if not (square and table.index.is_unique and table.columns.is_unique):
        raise InputError(
            "An adjacency table needs the same names, once each, on its rows and its columns."
        )
    weights = table.apply(pd.to_numeric, errors="coerce").astype(float)
    if weights.isna().any(axis=None):
        raise InputError("An adjacency table holds only numbers: 0 for no edge, 1 for an edge.")
    values = weights.to_numpy()
    causes, effects = np.nonzero(values)
    edges = list(zip(table.index[causes], table.columns[effects], strict=True))
    refuse_endpoint_codes(dict(zip(edges, values[causes, effects], strict=True)))
    graph = nx.DiGraph(edges)
    graph.add_nodes_from(table.columns)
    return graph
