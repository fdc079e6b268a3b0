"""What the user knows about the graph, checked for contradictions."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import networkx as nx
import numpy as np

from cali.arrays import Mask
from cali.errors import InputError, name_list, suggestion
from cali.inputs.dag import as_edge

Edge = tuple[Hashable, Hashable]


@dataclass(frozen=True)
class Constraints:
    """Matrices over the columns, cause by effect; `precedes` binds the causal ordering."""

    required: Mask
    forbidden: Mask
    precedes: Mask

    @classmethod
    def over(
        cls, names: Sequence[Hashable], required_edges: Any, forbidden_edges: Any, order: Any
    ) -> Constraints:
        required = _edges("required_edges", required_edges, names)
        forbidden = _edges("forbidden_edges", forbidden_edges, names)
        chain = list(pairwise(_order(order, names)))
        for cause, effect in required:
            if (cause, effect) in forbidden:
                raise InputError(
                    f"The edge {cause!r} -> {effect!r} is both required and forbidden. "
                    "Remove it from one of the two."
                )
        if path := _cycle(required):
            raise InputError(f"required_edges has a cycle: {path}. Remove or reverse one edge.")
        if path := _cycle(required + chain):
            raise InputError(
                f"required_edges contradicts order: together they ask for {path}. "
                "Change the order or remove an edge."
            )
        return cls(*(_matrix(edges, names) for edges in (required, forbidden, required + chain)))


def _edges(setting: str, given: Any, names: Sequence[Hashable]) -> list[Edge]:
    pairs = given.edges() if isinstance(given, nx.DiGraph) else given
    edges = [as_edge(pair) for pair in _as_list(setting, pairs, "(cause, effect) pairs")]
    _check_known(setting, (name for edge in edges for name in edge), names)
    return edges


def _order(given: Any, names: Sequence[Hashable]) -> list[Hashable]:
    if isinstance(given, set | frozenset):
        raise InputError("order must be a list of columns, causes first. A set has no order.")
    order = _as_list("order", given, "columns")
    _check_known("order", order, names)
    if repeated := [name for name in dict.fromkeys(order) if order.count(name) > 1]:
        raise InputError(f"order lists {name_list(repeated)} more than once.")
    return order


def _as_list(setting: str, given: Any, items: str) -> list[Any]:
    if given is None:
        return []
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        raise InputError(f"{setting} must be a list of {items}, not {given!r}.")
    return list(given)


def _check_known(setting: str, used: Iterable[Any], names: Sequence[Hashable]) -> None:
    known = set(names)
    for name in used:
        if not isinstance(name, Hashable) or name not in known:
            raise InputError(
                f"{setting} names {name!r}, which is not a column of the table."
                f"{suggestion(name, names)} The columns are {name_list(names)}."
            )


def _cycle(edges: list[Edge]) -> str:
    graph = nx.DiGraph(edges)
    if nx.is_directed_acyclic_graph(graph):
        return ""
    causes = [cause for cause, _ in nx.find_cycle(graph)]
    return " -> ".join(map(str, [*causes, causes[0]]))


def _matrix(edges: list[Edge], names: Sequence[Hashable]) -> Mask:
    position = {name: j for j, name in enumerate(names)}
    matrix = np.zeros((len(names), len(names)), dtype=bool)
    for cause, effect in edges:
        matrix[position[cause], position[effect]] = True
    return matrix
