"""Choosing the reader by a file's content, and the writer by its suffix."""

import io
import os
import re
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import networkx as nx

from cali.errors import InputError
from cali.inputs.dag import check_acyclic
from cali.io.atomic import write_atomically
from cali.io.graphs import arrows, cells, dagitty, dot, edge_list, gml, graphml
from cali.io.graphs.columns import Columns
from cali.io.graphs.draft import Draft, check_distinct
from cali.io.graphs.objects import from_object
from cali.io.tables.decoding import find_encoding

MAX_GRAPH_BYTES = 16 * 2**20

_WRITERS: dict[str, Callable[[nx.DiGraph], str]] = {
    ".dot": dot.graph_to_dot,
    ".gv": dot.graph_to_dot,
    ".csv": cells.graph_to_csv,
    ".tsv": partial(cells.graph_to_csv, delimiter="\t"),
    ".gml": gml.graph_to_gml,
    ".graphml": graphml.graph_to_graphml,
}


def read_graph(
    path: str | os.PathLike[str], columns: Sequence[Hashable] | None = None, *, lagged: bool = False
) -> nx.DiGraph:
    """Read a causal graph from a file, whatever its suffix.

    Parameters
    ----------
    path : path
        An edge list, `a -> b` lines, an adjacency table, DOT, DAGitty text, GML or GraphML.
    columns : sequence, optional
        The labels of the table's columns. Every node must then be one of them, but for case and
        spaces, and is returned as that label, also if it is not text. Without them the nodes are
        text.
    lagged : bool
        For a log: keep each edge's `lag`, and allow cycles and self-loops.
    """
    file = Path(path)
    content = _content(file)
    try:
        return _from_text(_decode(content), file.suffix.lower(), columns, lagged)
    except InputError as error:
        raise InputError(f"{file}: {error}") from error


def write_graph(graph: Any, path: str | os.PathLike[str]) -> None:
    """Write a graph as .dot, .gv, .csv, .tsv, .gml or .graphml, with its names as text."""
    writer = _WRITERS.get(Path(path).suffix.lower())
    if writer is None:
        raise InputError(f"Cannot write a graph to {path}. End its name in {', '.join(_WRITERS)}.")
    digraph = resolve_graph(graph, lagged=True)
    names = {node: str(node) for node in digraph}
    check_distinct(names)
    write_atomically(path, writer(nx.relabel_nodes(digraph, names)))


def resolve_graph(
    graph: Any, columns: Sequence[Hashable] | None = None, *, lagged: bool = False
) -> nx.DiGraph:
    """A DiGraph from anything that the estimators take as their `graph`.

    If `lagged`, edges keep their `lag`, and may be given as (cause, effect, lag).
    """
    if isinstance(graph, str) and _is_graph_text(graph):
        try:
            return _from_text(graph.removeprefix("\ufeff"), "", columns, lagged)
        except InputError as error:
            raise InputError(f"In the graph's text: {error}") from error
    if isinstance(graph, str | os.PathLike):
        return read_graph(graph, columns, lagged=lagged)
    return from_object(graph, None if columns is None else Columns(columns), lagged)


def _is_graph_text(text: str) -> bool:
    """Whether a string is the graph itself. The name of a file that is missing is not."""
    if os.path.exists(text):  # noqa: PTH110 (Path.exists raises for a long text)
        return False
    if "\n" not in text and text.lower().endswith((*_WRITERS, ".txt", ".xml")):
        return False
    marked = re.search(r"[\r\n→←↔]|->|<-|\s--+\s|<graphml", text.strip())
    return bool(marked) or dot.is_dot(text) or gml.is_gml(text)


def _from_text(
    text: str, suffix: str, columns: Sequence[Hashable] | None, lagged: bool
) -> nx.DiGraph:
    draft = Draft(None if columns is None else Columns(columns), lagged)
    # Among line feeds a lone carriage return ends nothing, not even a comment of DOT.
    _read(text if "\n" in text.rstrip() else re.sub(r"\r\n?", "\n", text), suffix, draft)
    graph = draft.finish()
    if not lagged:
        check_acyclic(graph)
    return graph


def _content(file: Path) -> bytes:
    try:
        with file.open("rb") as stream:
            content = stream.read(MAX_GRAPH_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        advice = " This is taken as a path: save the graph's text in a file."
        raise InputError(
            f"Cannot read the graph {str(file)[:300]}: {reason}."
            + (advice if arrows.has_arrow(str(file)) else "")
        ) from error
    if len(content) > MAX_GRAPH_BYTES:
        raise InputError(
            f"{file} is larger than {MAX_GRAPH_BYTES >> 20} MB, the limit for a graph. "
            "Check that this file is the graph, and not the table."
        )
    return content


def _decode(content: bytes) -> str:
    try:
        return content.decode(find_encoding(io.BytesIO(content), None, notes=[]))
    except InputError as error:  # whose advice is for tables
        raise InputError(
            "The file is not text in a known encoding. Save the graph as UTF-8 text, such as CSV."
        ) from error


def _read(text: str, suffix: str, draft: Draft) -> None:
    if fenced := re.fullmatch(r"\s*+```\w*+(\r?\n.*\n)```\s*+", text, re.DOTALL):  # from Markdown
        text = fenced[1]
    if not text.strip():
        raise InputError("The file is empty. To have a graph learned, give none.")
    if re.match(r"\s*<(\?xml|!|graphml)", text) or suffix == ".graphml":
        graphml.read_graphml(text, draft)
    elif dot.is_dot(text):
        dagitty.bypass_latent(draft, dot.read_dot(text, draft))
    elif suffix == ".gml" or (suffix not in (".csv", ".tsv") and gml.is_gml(text)):
        gml.read_gml(text, draft)
    elif dagitty.is_old_dagitty(text):
        dagitty.bypass_latent(draft, dagitty.read_old_dagitty(text, draft))
    elif _is_arrows(text, suffix):
        if suffix in (".dot", ".gv") and "{" in text:
            raise InputError("A DOT file opens with `digraph {`.")
        arrows.read_arrows(text, draft)
    else:
        edge_list.read_table(text, draft)


def _is_arrows(text: str, suffix: str) -> bool:
    """Whether some arrow stands between names, and not within a cell of a table."""
    bare = re.sub(r'"[^"]*+"', "x", text)
    lines = (line.strip() for line in bare.splitlines())
    content = (line for line in lines if line and not line.startswith(("#", "//")))
    if suffix in (".csv", ".tsv"):
        first = next(content, "")
        return arrows.has_arrow(first) and cells.find_delimiter(first.rstrip(",;")) is None
    # If all lines look like comments, they may yet start with a column such as "# of stops".
    return arrows.has_arrow("\n".join(content) or bare)
