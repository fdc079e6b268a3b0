"""What every reader fills: nodes and edges under limits, then matched to a table's columns."""

import re
import unicodedata
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NoReturn

import networkx as nx

from cali.errors import InputError, name_list, suggestion
from cali.io.graphs.lags import add_lagged_edge

MAX_NODES = 5_000
MAX_EDGES = 100_000
MAX_WORDS = 2_000_000
MAX_DEPTH = 50
MAX_NAME_LENGTH = 1_000

_NUMBERED = re.compile(r"(n|node_?)?[0-9]+", re.IGNORECASE)


class Columns:
    """A table's column labels, found by the text that a file has for them."""

    def __init__(self, labels: Sequence[Hashable]) -> None:
        self.labels = list(labels)
        text_last = sorted(self.labels, key=lambda label: isinstance(label, str))
        self._exact = {str(label): label for label in text_last}
        self._loose: dict[str, list[Hashable]] = {}
        for text, label in self._exact.items():
            self._loose.setdefault(tidy(text), []).append(label)

    def __contains__(self, name: str) -> bool:
        return name in self._exact or len(self._loose.get(tidy(name), ())) == 1

    def __getitem__(self, name: str) -> Hashable:
        if name not in self:
            raise InputError(
                f"The graph's node {name!r} is not a column of the table."
                f"{suggestion(name, self.labels)} The columns are {name_list(self.labels)}."
            )
        return self._exact[name] if name in self._exact else self._loose[tidy(name)][0]


def tidy(name: str) -> str:
    """The same text for names that look the same."""
    return " ".join(unicodedata.normalize("NFC", name).split())


def check_size(n_nodes: int, n_edges: int = 0) -> None:
    for count, most, what in ((n_nodes, MAX_NODES, "nodes"), (n_edges, MAX_EDGES, "edges")):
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
        self._undirected: tuple[str, str, str] | None = None
        self._n_edges = 0  # repeats count too, since they take as long to read

    def is_column(self, name: str) -> bool:
        return self.columns is not None and name in self.columns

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
        if re.fullmatch("-+>|=>|→", mark):
            add_lagged_edge(self.graph, left, right, lag)
        elif re.fullmatch("<-+|←", mark):
            add_lagged_edge(self.graph, right, left, lag)
        else:  # refused at the end, when the labels of its ends are known
            self._undirected = self._undirected or (left, mark.replace("↔", "<->"), right)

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
            refuse_edge(names[left], mark, names[right])
        columns = self.columns
        nodes = {node: name if columns is None else columns[name] for node, name in names.items()}
        if self.labels:
            check_distinct({node: str(name) for node, name in nodes.items()})
        return nx.relabel_nodes(self.graph, nodes)

    def _names(self) -> dict[str, str]:
        """Labels name the nodes if the ids are only numbers, or if they fit the columns better."""
        ids = {node: node for node in self.graph}
        labelled = {node: self.labels.get(node, node) for node in self.graph}
        if all(node.isdigit() for node in ids):
            return labelled
        by_id, by_label = (sum(map(self.is_column, names.values())) for names in (ids, labelled))
        if by_id == by_label:
            return labelled if all(map(_NUMBERED.fullmatch, ids)) else ids
        return ids if by_id > by_label else labelled


def check_distinct(names: Mapping[Hashable, str] | Mapping[str, str]) -> None:
    owners: dict[str, Hashable] = {}
    for node, name in names.items():
        if owners.setdefault(name, node) != node:
            raise InputError(
                f"The nodes {owners[name]!r} and {node!r} are both called {name!r}. Rename one."
            )
