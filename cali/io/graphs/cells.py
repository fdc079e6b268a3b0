"""Splitting a graph's CSV into cells, and writing one.

The csv module does not tell quoted cells from others. Here only the quoted keep their spaces.
"""

import io
import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import networkx as nx

from cali.errors import InputError
from cali.io.graphs.draft import MAX_GRAPH_NODES, Draft, check_size
from cali.io.graphs.lags import lags_of
from cali.io.tables.writing import write_csv

EDGE_DELIMITERS = "\t;,|"
MAX_LINES = 500_000
_QUOTED = r'"(?:[^"]++|"")*+"'
_SAMPLE_LENGTH = 100_000


class Row(NamedTuple):
    line: int
    cells: list[str]
    quoted: bool  # whether its first cell is


def graph_to_csv(graph: nx.DiGraph, delimiter: str = ",") -> str:
    """One edge a line; a node without edges has a line with no effect."""
    if "" in graph:
        raise InputError("An edge list cannot hold an empty name. Write a .dot file instead.")
    cell = {node: '"' + _guard(node).replace('"', '""') + '"' for node in graph}
    rows = [("cause", "effect", "lag")]
    for a, b in graph.edges():
        rows += [(cell[a], cell[b], str(lag)) for lag in lags_of(graph, a, b) or [""]]
    rows += [(cell[node], "", "") for node in nx.isolates(graph)]
    width = 3 if any(lag for _, _, lag in rows[1:]) else 2
    return "".join(delimiter.join(row[:width]) + "\n" for row in rows)


@lru_cache(maxsize=MAX_GRAPH_NODES)
def _is_formula(name: str) -> bool:
    """By the rule for tables. Apostrophes are looked past, so that the guard can be undone."""
    return write_csv(io.BytesIO(), [name.lstrip("'")], []) > 0


def _guard(name: str) -> str:
    return "'" + name if _is_formula(name) else name


def _unguard(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _is_formula(cell) else cell


def find_delimiter(text: str) -> str | None:
    """The sign that splits the most lines."""
    if declared := re.match(r"sep=(.)\r?\n", text):
        return declared[1]
    lines = re.sub(_QUOTED, "x", text[:_SAMPLE_LENGTH]).splitlines()
    lines = [line.strip(" ") for line in lines if not line.startswith("# ")]
    counts = {sign: sum(sign in line for line in lines) for sign in EDGE_DELIMITERS}
    best = max(counts, key=counts.__getitem__)
    return best if counts[best] else None


def split_rows(text: str, draft: Draft) -> list[Row]:
    """The rows that hold anything, without comments and without trailing empty cells."""
    rows = []
    for row in _rows(text, find_delimiter(text), draft):
        while row.cells and not row.cells[-1]:
            row.cells.pop()
        if not row.cells or (row.line == 1 and row.cells[0].startswith("sep=") and not row.quoted):
            continue
        if row.cells[0].startswith("#") and not (row.quoted or draft.is_column(row.cells[0])):
            continue
        rows.append(row)
        check_size(len(row.cells) - 1, len(rows) - MAX_GRAPH_NODES)
    return rows


def _rows(text: str, delimiter: str | None, draft: Draft) -> Iterator[Row]:
    sign = re.escape(delimiter or " ")
    padding = rf"[^\S\r\n{sign}]*+" if delimiter else " *+"
    after = padding if delimiter else ""
    cell = re.compile(rf"{padding}(?:({_QUOTED}){after}|([^{sign}\r\n]*+))({sign}|\r\n?|\n|\Z)")
    plain_line = re.compile(r'([^"\r\n]*+)(?:\r\n?|\n|\Z)')
    position, line = 0, 1
    while position < len(text):
        if line > MAX_LINES:
            raise InputError(f"The file has more than {MAX_LINES:,} lines, which is the limit.")
        if plain := plain_line.match(text, position):
            whole = delimiter is None and draft.is_column(plain[1])
            cells = [plain[1]] if whole else plain[1].split(delimiter)
            yield Row(line, [_unguard(cell.strip()) for cell in cells], False)
            position, line = plain.end(), line + 1
            continue
        start, cells, quoted = position, [], False
        for match in cell.finditer(text, position):
            quoted = quoted or (not cells and bool(match[1]))
            name = match[1][1:-1].replace('""', '"') if match[1] else match[2].strip()
            cells.append(_unguard(name))
            position = match.end()
            if match[3] != (delimiter or " "):
                break
        yield Row(line, cells, quoted)
        line += max(text.count("\n", start, position), 1)
