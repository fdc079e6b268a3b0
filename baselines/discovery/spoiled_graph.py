"""The true graph with mistakes in it."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass

import networkx as nx
import numpy as np

from baselines.base import Need, Task
from cali import InputError
from cali.inputs.settings import check_count

Edge = tuple[Hashable, Hashable]


@dataclass(frozen=True)
class SpoiledGraph:
    """The true graph after `n_edges` random edits of one kind: "add", "remove" or "reverse".

    Each edit touches another pair of columns and leaves the graph acyclic. On one data set, a
    larger `n_edges` continues the edits of a smaller one. If the graph allows fewer, all are
    made: it ends complete, empty or wholly reversed. Its SHD is the number made.
    """

    edit: str
    n_edges: int

    def __post_init__(self) -> None:
        if self.edit not in EDITS:
            raise InputError(f"edit must be one of {', '.join(EDITS)}, not {self.edit!r}.")
        check_count("n_edges", self.n_edges, least=0)

    @property
    def needs(self) -> frozenset[Need]:
        return frozenset({Need.GRAPH})

    def run(self, task: Task) -> nx.DiGraph:
        graph = task.given(Need.GRAPH).copy()
        pairs = sorted(nx.non_edges(graph) if self.edit == "add" else graph.edges, key=str)
        rng = np.random.default_rng(task.shared(_SeedOfData()))
        untouched = [pairs[position] for position in rng.permutation(len(pairs))]
        for _ in range(self.n_edges):
            # An edit that would close a cycle now may be possible after others.
            edited = next((pair for pair in untouched if EDITS[self.edit](graph, pair)), None)
            if edited is None:
                break
            untouched.remove(edited)
        return graph


@dataclass(frozen=True)
class _SeedOfData:
    """A step's seed follows its fields. This one has none, so every `n_edges` gets the same."""

    @property
    def needs(self) -> frozenset[Need]:
        return frozenset()

    def run(self, task: Task) -> int:
        return task.seed


def _add(graph: nx.DiGraph, edge: Edge) -> bool:
    if nx.has_path(graph, edge[1], edge[0]):
        return False
    graph.add_edge(*edge)
    return True


def _remove(graph: nx.DiGraph, edge: Edge) -> bool:
    graph.remove_edge(*edge)
    return True


def _reverse(graph: nx.DiGraph, edge: Edge) -> bool:
    if nx.has_path(nx.restricted_view(graph, [], [edge]), *edge):
        return False
    graph.remove_edge(*edge)
    graph.add_edge(edge[1], edge[0])
    return True


# Each makes its edit if that closes no cycle, and says whether it did.
EDITS: dict[str, Callable[[nx.DiGraph, Edge], bool]] = {
    "add": _add,
    "remove": _remove,
    "reverse": _reverse,
}
