"""Matrices without names, whose rows and columns stand for the table's columns in order."""

from collections.abc import Sequence
from numbers import Real
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from cali.errors import InputError
from cali.inputs.dag import as_digraph
from cali.io.graphs.columns import Columns


def from_matrix(matrix: Any, columns: Columns | None) -> nx.DiGraph:
    values = np.asarray(matrix)
    if values.ndim != 2 or values.shape[0] != values.shape[1]:
        raise InputError(
            f"The graph is an array of shape {values.shape}, but an adjacency matrix is square, "
            "with a row and a column for each of the table's columns (row -> column). "
            "Give edges as a list of (cause, effect) pairs."
        )
    size = len(values)
    labels = list(range(size)) if columns is None else columns.labels
    if size != len(labels):
        raise InputError(
            f"The graph is a {size} x {size} matrix, whose rows stand for the columns in order, "
            f"but {len(labels)} columns are analysed. Give a row and a column for each, or a "
            "DataFrame with names on both."
        )
    names = pd.Index(labels, dtype=object, tupleize_cols=False)
    return as_digraph(pd.DataFrame(values, names, names))


def is_nested_matrix(rows: Sequence[Any], columns: Columns | None, lagged: bool) -> bool:
    """Whether lists of numbers are the rows of a matrix, and not edges between numbered columns."""
    if not rows or not all(map(_is_numbers, rows)) or len({len(row) for row in rows}) > 1:
        return False
    width = len(rows[0])
    if width != 2 and not (lagged and width == 3):
        return True
    if width != len(rows) or columns is None or width != len(columns.labels):
        return False
    if not all(end in columns for row in rows for end in row[:2]):
        return True
    # As an edge, a row of zeros is a self-loop, which only a log can have, and not at lag 0.
    return not all(map(any, rows)) and not (lagged and width == 2)


def _is_numbers(row: Any) -> bool:
    is_row = isinstance(row, list | tuple) or (isinstance(row, np.ndarray) and row.ndim == 1)
    return is_row and all(isinstance(cell, Real | np.bool_) for cell in row)
