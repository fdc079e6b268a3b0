"""Graphs held in a DataFrame: one edge a row, or an adjacency table."""

from collections.abc import Hashable
from typing import Any

import networkx as nx
import pandas as pd

from cali.errors import InputError, name_list
from cali.inputs.dag import as_digraph, as_edge
from cali.io.graphs.columns import Columns
from cali.io.graphs.draft import direction, refuse_edge
from cali.io.graphs.edge_list import lag_position, mark_among, named_positions
from cali.io.graphs.lags import add_lagged_edge
from cali.io.graphs.matrices import from_matrix


def as_pandas(graph: Any) -> pd.DataFrame | None:
    """polars and Arrow tables are known by their methods, so that neither need be installed."""
    if isinstance(graph, pd.DataFrame):
        return graph
    if hasattr(graph, "to_pydict"):
        return pd.DataFrame(graph.to_pydict())
    if hasattr(graph, "to_dicts"):
        return pd.DataFrame(graph.to_dict(as_series=False))
    return None


def from_frame(table: pd.DataFrame, columns: Columns | None, lagged: bool) -> nx.DiGraph:
    headings, rows = list(table.columns), list(table.index)
    unheaded, unlabelled = (names == list(range(len(names))) for names in (headings, rows))
    numeric = all(map(pd.api.types.is_numeric_dtype, table.infer_objects().dtypes))
    of_columns = columns is not None and all(map(columns.candidates, headings))
    square = len(rows) == len(headings)
    if unheaded and len(headings) == 2 and not (square and _holds_numbers(table)):
        return _from_edges(table, (0, 1), lagged)
    if unheaded and unlabelled and not (square and of_columns):
        return from_matrix(table, columns)
    if set(rows) == set(headings):
        return as_digraph(table)
    ends = named_positions(list(map(str, headings)))
    if square and unlabelled and numeric and (of_columns or not ends):
        return as_digraph(table.set_axis(table.columns))
    if len(headings) == len(rows) + 1 > 1 and _first_column_labels_rows(table):
        return as_digraph(table.iloc[:, 1:].set_axis(list(table.iloc[:, 0])))
    if ends:
        return _from_edges(table, ends, lagged)
    raise InputError(
        f"The graph is a table of {len(rows):,} rows with the columns {name_list(headings)}. "
        "An edge table needs columns called cause and effect, or source and target. "
        "An adjacency table needs the same names, once each, on its rows and its columns."
    )


def _holds_numbers(table: pd.DataFrame) -> bool:
    return bool(table.apply(pd.to_numeric, errors="coerce").notna().all(axis=None))


def _first_column_labels_rows(table: pd.DataFrame) -> bool:
    return set(map(str, table.iloc[:, 0])) == set(map(str, table.columns[1:]))


def _from_edges(table: pd.DataFrame, ends: tuple[int, int], lagged: bool) -> nx.DiGraph:
    """As in a file, a row with one name is a node, and an empty row is nothing."""
    lag_at = lag_position(list(map(str, table.columns)), ends) if lagged else None
    graph = nx.DiGraph()
    for row in table.itertuples(index=False, name=None):
        cells = [None if _is_empty(cell) else cell for cell in row]
        cause, effect = as_edge([cells[k] for k in ends])
        graph.add_nodes_from(_whole(end) for end in (cause, effect) if end is not None)
        if cause is None or effect is None:
            continue
        mark = mark_among(str(cell) for k, cell in enumerate(cells) if k not in ends)
        if not (step := direction(mark)):
            refuse_edge(str(cause), mark, str(effect))
        cause, effect = (_whole(cause), _whole(effect))[::step]
        add_lagged_edge(graph, cause, effect, None if lag_at is None else cells[lag_at])
    return graph


def _is_empty(cell: Any) -> bool:
    return not cell if isinstance(cell, str) else pd.isna(cell) is True


def _whole(name: Hashable) -> Hashable:
    """One empty cell turns a column of whole numbers into floats."""
    return int(name) if isinstance(name, float) and name.is_integer() else name
