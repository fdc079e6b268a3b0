"""What every reader fills: nodes and edges under limits, then matched to a table's columns."""

import re
from collections.abc import Collection, Hashable, Mapping
from typing import Any, NoReturn

import networkx as nx

from cali.errors import InputError, suggestion
from cali.io.graphs.columns import Columns
from cali.io.graphs.columns import tidy as tidy  # released from here
from cali.io.graphs.lags import add_lagged_edge, renamed

MAX_GRAPH_NODES = 5_000
MAX_EDGES = 100_000
MAX_WORDS = 2_000_000
MAX_DEPTH = 50
MAX_NAME_LENGTH = 1_000

_NUMBERED = re.compile(r"(n|node_?)?[0-9]+(::n[0-9]+)*", re.IGNORECASE)  # n0::n1 is in a group


def check_size(n_nodes: int, n_edges: int = 0) -> None:
    for count, most, what in ((n_nodes, MAX_GRAPH_NODES, "nodes"), (n_edges, MAX_EDGES, "edges")):
        if count > most:
            raise InputError(
                f"The graph has more than {most:,} {what}, which is the limit. "
                "Check that this file is the graph, and not the table."
            )


def check_words(count: int) -> None:
    if count > MAX_WORDS:
        raise InputError(
            f"The file has more than {MAX_WORDS:,} words and signs, which is the limit."
        )


def check_depth(depth: int) -> None:
    if depth > MAX_DEPTH:
        raise InputError(f"The file is nested more than {MAX_DEPTH} levels deep. Flatten it.")


def edge_mark(tail: str, head: str) -> str:
    """From what is drawn at each end: an arrowhead, `o` or nothing."""
    return f"{tail}-{head}" if tail or head else "--"


def direction(mark: str) -> int:
    """1 if the edge points right, -1 if left, and 0 if it does not say."""
    return 1 if re.fullmatch("-+>|=>|→", mark) else -1 if re.fullmatch("<-+|←", mark) else 0


def refuse_edge(left: str, mark: str, right: str) -> NoReturn:
    """`mark` is the edge as causal-learn and DAGitty draw it, such as `--`, `<->` or `o->`."""
    if mark.startswith("<") and mark.endswith(">"):
        fault = "is bidirected, which stands for a hidden common cause"
        other = "add the common cause as a column, or leave the edge out"
    else:
        fault = "is undirected" if set(mark) == {"-"} else "has an undecided end"
        other = "or give no graph, and one is learned"
    raise InputError(
        f"The edge {left} {mark} {right} {fault}. Every edge must run from a cause to its effect: "
        f"write {left} -> {right} or {right} -> {left}, {other}."
    )


def default_names(count: int) -> list[str]:
    """What causal-learn calls the columns of an array."""
    return [f"X{k + 1}" for k in range(count)]


class Draft:
    """A graph as its file names it."""

    def __init__(self, columns: Columns | None, lagged: bool = False) -> None:
        self.columns, self.lagged = columns, lagged
        self.graph = nx.DiGraph()
        self.labels: dict[str, str] = {}
        self.typed = False  # a list that repeats each name, perhaps in another case
        self._undirected: tuple[str, str, str] | None = None
        self._undirected_ends: set[str] = set()
        self._n_edges = 0  # repeats count too, since they take as long to read

    def is_column(self, name: str) -> bool:
        return self.columns is not None and name in self.columns

    def fits_column(self, name: str) -> bool:
        """As `is_column`, but whatever its case and spaces."""
        return self.columns is not None and bool(self.columns.candidates(name))

    def refuse_title(self, name: str, line: int) -> None:
        """A name alone above the edges may as well be a misspelt node, so it is not skipped."""
        if self.columns is not None and not self.fits_column(name):
            raise InputError(
                f"{name[:80]!r}, in line {line}, is not a column of the table."
                f"{suggestion(name, self.columns.labels)} If it is a title, put # before it."
            )

    def has_edges(self, node: str) -> bool:
        return bool(self.graph.degree(node)) or node in self._undirected_ends

    def add_node(self, name: str) -> None:
        if len(name) > MAX_NAME_LENGTH:
            raise InputError(
                f"The name {name[:30]!r}... is longer than {MAX_NAME_LENGTH:,} characters."
            )
        self.graph.add_node(name)
        check_size(len(self.graph))

    def add_edge(self, left: str, right: str, mark: str = "->", lag: Any = None) -> None:
        lag = lag if self.lagged else None
        self.add_node(left)
        self.add_node(right)
        self._n_edges += 1
        check_size(0, self._n_edges)
        if step := direction(mark):
            cause, effect = (left, right)[::step]
            add_lagged_edge(self.graph, cause, effect, lag)
        else:  # refused at the end, when the labels of its ends are known
            self._undirected = self._undirected or (left, mark.replace("↔", "<->"), right)
            self._undirected_ends |= {left, right}

    def number_by_position(self) -> None:
        """Call the nodes, in their order, after the columns."""
        if self.columns is None:
            return
        if len(self.graph) != len(self.columns.labels):
            raise InputError(
                f"The graph's {len(self.graph)} nodes have no names of their own, so they stand "
                f"for the columns in order, but the table has {len(self.columns.labels)}. "
                "Name the nodes after the columns."
            )
        self.labels = dict(zip(self.graph, map(str, self.columns.labels), strict=True))

    def finish(self) -> nx.DiGraph:
        names = self._names()
        if self._undirected:
            left, mark, right = self._undirected
            refuse_edge(names.get(left, left), mark, names.get(right, right))
        nodes: dict[Hashable, Hashable] = dict(names.items())
        if self.columns is not None:
            for name in names.values():
                self.columns.check(name)
            nodes = self.columns.match(nodes, merge=self.typed)
            for edge in self.graph.edges:  # in `X -> x` they are two things all the same
                if nodes[edge[0]] == nodes[edge[1]]:
                    self.columns.match({end: names[end] for end in edge})
        if self.labels:
            check_distinct({node: str(name) for node, name in nodes.items()})
        return renamed(self.graph, nodes)

    def _names(self) -> dict[str, str]:
        """Labels name the nodes if the ids are only numbers, or if they fit the columns better."""
        ids = {node: node for node in self.graph}
        labelled = {node: self.labels.get(node, node) for node in self.graph}
        if all(node.isdigit() for node in ids):
            return labelled
        by_id, by_label = self._fit(ids.values()), self._fit(labelled.values())
        if by_id == by_label:
            return labelled if all(map(_NUMBERED.fullmatch, ids)) else ids
        return ids if by_id > by_label else labelled

    def _fit(self, names: Collection[str]) -> tuple[int, int]:
        return sum(map(self.fits_column, names)), sum(map(self.is_column, names))


def check_distinct(names: Mapping[Hashable, str] | Mapping[str, str]) -> None:
    owners: dict[str, Hashable] = {}
    for node, name in names.items():
        if owners.setdefault(name, node) != node:
            raise InputError(
                f"The nodes {owners[name]!r} and {node!r} are both called {name!r}. Rename one."
            )
