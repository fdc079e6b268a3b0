"""Tables with a line for each cell, in which numbers and categories share a column."""

from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types

_MIXED = ("mixed", "mixed-integer")


class MixedLines(pd.DataFrame):
    """Arrow gives a column one type, so in its formats a mixed column is stored as text."""

    @property
    def _constructor(self) -> type[pd.DataFrame]:
        return MixedLines

    def to_parquet(self, *arguments: Any, **options: Any) -> Any:
        return _with_one_type_a_column(self).to_parquet(*arguments, **options)

    def to_feather(self, *arguments: Any, **options: Any) -> None:
        _with_one_type_a_column(self).to_feather(*arguments, **options)

    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any:
        return _with_one_type_a_column(self).__arrow_c_stream__(requested_schema)


def storable(lines: pd.DataFrame) -> pd.DataFrame:
    """The same lines and values, which `to_parquet` can write."""
    return MixedLines(lines) if _mixed_columns(lines) else lines


def cells_at(table: pd.DataFrame, rows: np.ndarray, columns: np.ndarray) -> pd.Series:
    """Pick single cells column by column, so that a large mixed table is never made one array."""
    dtypes = set(table.dtypes)
    if len(dtypes) == 1 and isinstance(dtypes.pop(), np.dtype):
        return pd.Series(table.to_numpy()[rows, columns]).infer_objects()
    picked = np.empty(len(rows), dtype=object)
    for column in np.unique(columns):
        here = columns == column
        picked[here] = table.iloc[:, column].take(rows[here]).to_numpy(dtype=object)
    return pd.Series(picked).infer_objects()


def _mixed_columns(lines: pd.DataFrame) -> list[int]:
    objects = [j for j, dtype in enumerate(lines.dtypes) if types.is_object_dtype(dtype)]
    return [j for j in objects if types.infer_dtype(lines.iloc[:, j]) in _MIXED]


def _with_one_type_a_column(lines: pd.DataFrame) -> pd.DataFrame:
    table = pd.DataFrame(lines).copy()
    for j in _mixed_columns(table):
        table.isetitem(j, table.iloc[:, j].map(str, na_action="ignore"))
    return table
