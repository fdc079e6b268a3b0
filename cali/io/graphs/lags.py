"""An edge's `lag`: after how many rows of a log its effect shows. One number, or a tuple."""

import re
import unicodedata
from collections.abc import Hashable, Iterable, Iterator, Mapping
from itertools import product
from typing import Any

import networkx as nx

from cali.errors import InputError
from cali.inputs.dag import as_digraph

HEADINGS = {"lag", "lags", "timelag"}
_NUMBER = re.compile(r"\+?([0-9]{1,9}(?:\.[0-9]*)?(?:[eE]\+?0*[0-8])?)(?:,0+)?")


def parse_lags(value: Any, edge: str) -> tuple[int, ...]:
    """From a number, several, or text such as `0 3`. None and empty text give no lags."""
    is_many = isinstance(value, Iterable) and not isinstance(value, str)
    text = " ".join(map(str, value)) if is_many else "" if value is None else str(value)
    text = unicodedata.normalize("NFKC", text)  # full-width digits
    # A comma without a space after it may be a decimal mark, so it separates nothing.
    words = [word for word in re.split(r",\s|[\s;]", text.strip("()[], ")) if word]
    numbers = [float(number[1]) for word in words if (number := _NUMBER.fullmatch(word))]
    if len(numbers) < len(words) or not all(number.is_integer() for number in numbers):
        raise InputError(
            f"The lag of {edge} is {text[:40]!r}. A lag is a whole number of rows, 0 or more; "
            "put spaces between several."
        )
    return tuple(map(int, numbers))


def lag_in(attributes: Mapping[str, Any]) -> Any:
    return attributes.get("lag", attributes.get("time_lag"))


def lags_of(graph: nx.DiGraph, cause: Hashable, effect: Hashable) -> tuple[int, ...]:
    return parse_lags(graph.edges[cause, effect].get("lag"), f"{cause} -> {effect}")


def lag_text(graph: nx.DiGraph, cause: Hashable, effect: Hashable) -> str:
    return " ".join(map(str, lags_of(graph, cause, effect)))


def add_lagged_edge(graph: nx.DiGraph, cause: Hashable, effect: Hashable, lag: Any) -> None:
    """An edge that is there already gains the lag."""
    graph.add_edge(cause, effect)
    if new := parse_lags(lag, f"{cause} -> {effect}"):
        lags = sorted({*new, *lags_of(graph, cause, effect)})
        graph.edges[cause, effect]["lag"] = lags[0] if len(lags) == 1 else tuple(lags)


def as_lagged_digraph(graph: Any) -> nx.DiGraph:
    """As `as_digraph`, but with the lags of a networkx graph or of (cause, effect, lag) triples."""
    edges: list[Any] = []
    if isinstance(graph, nx.Graph):
        edges = [(a, b, lag_in(attributes)) for a, b, attributes in graph.edges(data=True)]
    elif isinstance(graph, list | tuple | set | Iterator):
        graph = list(graph)
        edges = [edge for edge in graph if _is_triple(edge)]
        graph = [edge[:2] if _is_triple(edge) else edge for edge in graph]
    digraph = as_digraph(graph)
    for cause, effect, lag in edges:
        add_lagged_edge(digraph, cause, effect, lag)
    return digraph


def renamed(graph: nx.DiGraph, names: Mapping[Hashable, Hashable]) -> nx.DiGraph:
    """Edges that fall together keep the lags of both."""
    copy = nx.DiGraph()
    copy.add_nodes_from(names[node] for node in graph)
    for cause, effect, lag in graph.edges(data="lag"):
        add_lagged_edge(copy, names[cause], names[effect], lag)
    return copy


def bypassed(graph: nx.DiGraph, nodes: Iterable[Hashable]) -> nx.DiGraph:
    """Without these nodes: their causes lead straight to their effects, at an unknown lag."""
    graph = graph.copy()
    for node in nodes:
        pairs = product(graph.predecessors(node), graph.successors(node))
        graph.add_edges_from([(cause, effect) for cause, effect in pairs if cause != effect])
        graph.remove_node(node)
    return graph


def with_lags_as_text(graph: nx.DiGraph) -> nx.DiGraph:
    """For the formats that have no tuples."""
    copy = graph.copy()
    for cause, effect, lag in graph.edges(data="lag"):
        if lag is not None:
            copy.edges[cause, effect]["lag"] = lag_text(graph, cause, effect)
    return copy


def _is_triple(edge: Any) -> bool:
    return isinstance(edge, tuple | list) and len(edge) == 3
