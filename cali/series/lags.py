"""A graph across time: checking a given one, and reading one off the fitted models."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from numbers import Real
from typing import Any

import networkx as nx
import numpy as np

from cali.errors import InputError, name_list, suggestion
from cali.runtime.services import service
from cali.series.kernels.scan import ONE_STEP
from cali.series.model import LogModel
from cali.series.selection import Lags
from cali.series.signals import NO_COLUMN

LONGEST_LAG = 200


def lagged_graph(graph: Any, columns: Sequence[Hashable]) -> nx.DiGraph:
    """The user's graph over all columns. An edge's `lag` is a tuple, empty if it is unknown."""
    graph = service("resolve_graph")(graph, list(columns), lagged=True)
    checked = nx.DiGraph()
    checked.add_nodes_from(columns)
    for node in graph:
        if node not in checked:
            raise InputError(
                f"The graph's node {node!r} is not an analysed column of the log."
                f"{suggestion(node, columns)} Those are {name_list(columns)}."
            )
    for cause, effect, lag in graph.edges(data="lag"):
        checked.add_edge(cause, effect, lag=tuple(_lags(cause, effect, lag)))
    return checked


def _lags(cause: Hashable, effect: Hashable, given: Any) -> list[int]:
    lags = [] if given is None else list(given) if isinstance(given, tuple | list) else [given]
    least = int(cause == effect)
    for lag in lags:
        if not isinstance(lag, Real) or not least <= float(lag) <= LONGEST_LAG or lag % 1:
            raise InputError(
                f"The lag of {cause!r} -> {effect!r} must be a whole number of rows from {least} "
                f"to {LONGEST_LAG}, not {lag!r}."
            )
    return [int(lag) for lag in lags]


def lags_by_position(graph: nx.DiGraph, columns: Sequence[Hashable]) -> Lags:
    position = {name: j for j, name in enumerate(columns)}
    return {(position[a], position[b]): lags for a, b, lags in graph.edges(data="lag")}


def graph_in_use(
    model: LogModel, columns: Sequence[Hashable], given: nx.DiGraph | None
) -> nx.DiGraph:
    """With a `lag` on each edge for which one is given or found: a number, or a tuple of several.

    A learned edge is `firm` if its lag is not zero, since only time then settles its direction.
    """
    graph = nx.DiGraph()
    graph.add_nodes_from(columns)
    found: dict[tuple[Hashable, Hashable], tuple[int, ...]] = {}
    for j, effect in enumerate(columns):
        terms, slopes = model.slopes(j, ONE_STEP)
        owners = model.signals.owners[terms["signal"]]
        for k in sorted(set(owners.tolist()) - {j, NO_COLUMN}):
            strongest = np.where(owners == k, np.abs(slopes), -1).argmax()
            found[columns[k], effect] = (int(terms["lag"][strongest]),)
        found |= {(columns[k], effect): (0,) for k in model.dwells[j].parents}
    if given is not None:
        found = {(a, b): lags or found.get((a, b), ()) for a, b, lags in given.edges(data="lag")}
    for (cause, effect), lags in found.items():
        if given is None and lags == (0,) and graph.has_edge(effect, cause):
            continue
        graph.add_edge(cause, effect)
        if lags:
            graph.edges[cause, effect]["lag"] = lags[0] if len(lags) == 1 else lags
        if given is None:
            graph.edges[cause, effect]["firm"] = lags != (0,)
    return graph
