"""Putting estimates into a column, which keeps its type and every other value."""

from collections.abc import Hashable, Mapping
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from pandas.api import types

from cali.arrays import Ints

Changes = Mapping[Hashable, tuple[Ints, pd.Series]]  # by column: rising rows, and their estimates
PER_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}


def with_values(column: pd.Series, rows: np.ndarray, estimates: pd.Series) -> pd.Series:
    """The column with estimates at these positions. Those of a duration are in seconds."""
    dtype = column.dtype
    if isinstance(dtype, pd.SparseDtype):
        return with_values(column.sparse.to_dense(), rows, estimates).astype(dtype)
    if isinstance(dtype, pd.ArrowDtype):
        patched = arrow_with_values(pa.array(column.array), rows, estimates)
        return pd.Series(pd.arrays.ArrowExtensionArray(patched), column.index, name=column.name)
    column = column.copy()
    if isinstance(dtype, pd.CategoricalDtype):
        unknown = pd.Index(estimates.unique().tolist()).difference(column.cat.categories)
        column = column.cat.add_categories(unknown) if len(unknown) else column
    elif types.is_timedelta64_dtype(dtype):
        estimates = _whole(estimates.astype(float) * PER_SECOND[column.dt.unit], np.int64)
    elif types.is_integer_dtype(dtype):
        estimates = _whole(estimates, getattr(dtype, "numpy_dtype", dtype))
    elif types.is_object_dtype(dtype) and types.infer_dtype(column) == "decimal":
        pairs = zip(estimates, column.iloc[rows], strict=True)
        estimates = pd.Series([_decimal(new, -old.as_tuple().exponent) for new, old in pairs])
    elif types.is_object_dtype(dtype) and types.infer_dtype(column) == "timedelta":
        estimates = pd.to_timedelta(estimates.astype(float), unit="s").dt.round("us")
    column.iloc[rows] = estimates.astype(column.dtype).array
    return column


def table_with_values(table: Any, changes: Changes) -> Any:
    """An Arrow table or batch with these changes."""
    for name, (rows, estimates) in changes.items():
        j = table.schema.get_field_index(str(name))  # pandas may have named it by a number
        column = arrow_with_values(table.column(j), rows, estimates)
        table = table.set_column(j, table.schema.field(j).with_type(column.type), column)
    return table


def arrow_with_values(column: Any, rows: np.ndarray, estimates: pd.Series) -> Any:
    """As `with_values`, for an Arrow array, chunked or not."""
    chunked = isinstance(column, pa.ChunkedArray)
    array = column.combine_chunks() if chunked else column
    if pa.types.is_dictionary(array.type):
        array = _dictionary_with(array, rows, estimates)
    elif pa.types.is_string_view(array.type):  # which few of Arrow's functions take
        array = arrow_with_values(array.cast(pa.large_string()), rows, estimates).cast(array.type)
    else:
        array = _replaced(array, rows, _typed(estimates, array.type))
    return pa.chunked_array([array]) if chunked else array


def _dictionary_with(array: Any, rows: np.ndarray, estimates: pd.Series) -> Any:
    levels = array.dictionary.to_pylist()
    wanted = _typed(estimates, array.type.value_type).to_pylist()
    levels += [level for level in dict.fromkeys(wanted) if level not in levels]
    indices = array.indices
    if len(levels) > np.iinfo(indices.type.to_pandas_dtype()).max:
        indices = indices.cast(pa.int32())
    indices = _replaced(indices, rows, pa.array(map(levels.index, wanted), indices.type))
    dictionary = pa.array(levels, array.type.value_type)
    return pa.DictionaryArray.from_arrays(indices, dictionary, ordered=array.type.ordered)


def _replaced(array: Any, rows: np.ndarray, values: Any) -> Any:
    positions = np.arange(len(array))
    positions[rows] = len(array) + np.arange(len(rows))
    return pa.concat_arrays([array, values]).take(positions)


def _typed(estimates: pd.Series, kind: Any) -> Any:
    if pa.types.is_duration(kind):
        return pa.array(_whole(estimates.astype(float) * PER_SECOND[kind.unit], np.int64), kind)
    if pa.types.is_integer(kind):
        return pa.array(_whole(estimates, kind.to_pandas_dtype()), kind)
    if pa.types.is_floating(kind):
        return pa.array(estimates.to_numpy(dtype=kind.to_pandas_dtype()), kind)
    if pa.types.is_decimal(kind):
        most = Decimal((0, (9,) * kind.precision, -kind.scale))
        return pa.array([min(max(_decimal(v, kind.scale), -most), most) for v in estimates], kind)
    return pa.array(estimates.tolist()).cast(kind)


def _whole(estimates: pd.Series, dtype: Any) -> pd.Series:
    """In Python's integers: as a float, the largest 64-bit integer is one too large."""
    limits = np.iinfo(dtype)
    whole = (round(value) for value in estimates.tolist())
    return pd.Series([min(max(value, limits.min), limits.max) for value in whole], dtype=dtype)


def _decimal(value: Any, places: int) -> Decimal:
    return Decimal(f"{float(value):z.{max(places, 0)}f}")
