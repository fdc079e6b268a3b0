"""The forms in which programs hold a table: each read as a DataFrame, and given back in kind."""

from __future__ import annotations

import copy
from collections.abc import Hashable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from pandas.api import types

from cali.errors import InputError
from cali.inputs.frames import as_frame, copy_of
from cali.inputs.patching import Changes, arrow_with_values, table_with_values, with_values

UNNAMED = "value"  # the column of a Series without a name


class Form:
    """A DataFrame, or rows without names. Either comes back as a DataFrame.

    Attributes
    ----------
    frame : DataFrame
        Every column, with the nearest type of pandas.
    nameless : bool
        Whether the columns are known only by their positions.
    """

    def __init__(self, table: Any) -> None:
        self.table, self.frame = table, as_frame(self._to_pandas(table))
        numbered = isinstance(self.frame.columns, pd.RangeIndex)
        self.nameless = type(self) is Form and numbered and not isinstance(table, pd.DataFrame)

    def _to_pandas(self, table: Any) -> Any:
        return table

    def snapshot(self) -> Form:
        """A form that later changes to the caller's table do not reach."""
        frozen = copy.copy(self)
        frozen.frame = copy_of(self.frame)
        frozen.table = self._copy()
        return frozen

    def _copy(self) -> Any:
        return None

    def restored(self, changes: Changes) -> Any:
        """A new table of the caller's type with these changes, and all else as it was."""
        table = self.frame.copy()
        for name, column in self._changed(changes):
            table.isetitem(table.columns.get_loc(name), column)
        return table

    def _changed(self, changes: Changes) -> Iterator[tuple[Hashable, pd.Series]]:
        for name, (rows, estimates) in changes.items():
            yield name, with_values(self.frame[name], rows, estimates)

    def _changed_cells(self, changes: Changes) -> Iterator[tuple[Hashable, int, Any]]:
        for name, column in self._changed(changes):
            rows = changes[name][0]
            for row, value in zip(rows.tolist(), column.iloc[rows].tolist(), strict=True):
                yield name, row, value


class OneColumn(Form):
    """A Series, as the column `name` if that is given."""

    def __init__(self, table: pd.Series, name: Hashable = None) -> None:
        own = UNNAMED if table.name is None else table.name
        super().__init__(table.to_frame(own if name is None else name))
        self._name = table.name

    def restored(self, changes: Changes) -> Any:
        return super().restored(changes).iloc[:, 0].rename(self._name)


class Records(Form):
    """A sequence of dicts."""

    def _to_pandas(self, table: Any) -> Any:
        for position, record in enumerate(table):
            if not isinstance(record, Mapping):
                raise InputError(
                    f"The table starts with a dict, but row {position} is a "
                    f"{type(record).__name__}."
                )
        return pd.DataFrame([dict(record) for record in table])

    def _copy(self) -> Any:
        return [dict(record) for record in self.table]

    def restored(self, changes: Changes) -> Any:
        records = self._copy()
        for name, row, value in self._changed_cells(changes):
            records[row][name] = value
        return records


class Record(Records):
    """One dict of single values, such as a live log delivers."""

    def __init__(self, table: Any) -> None:
        super().__init__([table])

    def restored(self, changes: Changes) -> Any:
        return super().restored(changes)[0]


class ColumnDict(Form):
    """A dict of columns: lists, arrays, Series, or dicts from row labels to values."""

    def _to_pandas(self, table: Any) -> Any:
        for name, column in table.items():
            if not types.is_list_like(column, allow_sets=False) or isinstance(column, Iterator):
                raise InputError(
                    f"Column {name!r} is a {type(column).__name__}, and not a list of values."
                )
        lengths = {len(column): name for name, column in table.items()}
        if len(lengths) > 1:
            (n, first), (m, second), *_ = lengths.items()
            raise InputError(
                f"The columns differ in length: {first!r} has {n} values, and {second!r} {m}."
            )
        try:
            frame = pd.DataFrame(dict(table))
        except (TypeError, ValueError) as error:
            raise InputError(f"The dict of columns makes no table: {error}") from error
        if any(length != len(frame) for length in lengths):
            raise InputError("The columns have different row labels. Join them in a DataFrame.")
        return frame

    def _copy(self) -> Any:
        return {name: copy.copy(column) for name, column in self.table.items()}

    def restored(self, changes: Changes) -> Any:
        table = self._copy()
        for name, changed in self._changed(changes):
            given, rows = table[name], changes[name][0]
            if isinstance(given, pd.Series):
                table[name] = changed.reindex(given.index).rename(given.name)
            elif isinstance(given, Mapping):
                table[name] = {**given, **changed.iloc[rows].to_dict()}
            elif isinstance(given, np.ndarray):
                table[name] = _array_with(given, rows, changed)
            else:
                values = np.fromiter(given, dtype=object)
                values[rows] = changed.iloc[rows].tolist()
                table[name] = tuple(values) if isinstance(given, tuple) else list(values)
        return table


class Structured(Form):
    """A NumPy array with named fields."""

    def _to_pandas(self, table: Any) -> Any:
        if table.ndim != 1:
            raise InputError(f"A structured array must have one dimension, not {table.ndim}.")
        fields = {name: table[name] for name in table.dtype.names}
        return pd.DataFrame({n: f if f.ndim == 1 else list(f) for n, f in fields.items()})

    def _copy(self) -> Any:
        return self.table.copy()

    def restored(self, changes: Changes) -> Any:
        table = self._copy()
        for name, changed in self._changed(changes):
            field = _array_with(table[name], changes[name][0], changed)
            if field.dtype != table.dtype[name]:
                fields = {n: table.dtype[n] for n in table.dtype.names} | {name: field.dtype}
                table = table.astype(list(fields.items()))
            table[name] = field
        return table


class SparseMatrix(Form):
    """One of SciPy's. Its zeros are values, not gaps."""

    def __init__(self, table: Any) -> None:
        super().__init__(table)
        self._kind, self.nameless = type(table), True

    def _to_pandas(self, table: Any) -> Any:
        return table.toarray()

    def restored(self, changes: Changes) -> Any:
        return self._kind(super().restored(changes).to_numpy())


class Arrow(Form):
    """A Table or RecordBatch."""

    def _to_pandas(self, table: Any) -> Any:
        as_frame(pd.DataFrame(columns=table.schema.names))  # Arrow allows a name twice
        return from_arrow(table)

    def _copy(self) -> Any:
        return self.table  # it cannot be changed

    def restored(self, changes: Changes) -> Any:
        return table_with_values(self.table, changes)


class Foreign(Form):
    """The DataFrame of another library that Narwhals knows, such as polars."""

    def _to_pandas(self, table: Any) -> Any:
        others = {
            name: _from_objects(table.get_column(name).to_list())
            for name in table.columns
            if _has_no_arrow_type(table.schema[name])
        }
        if not others:
            return from_arrow(table.to_arrow())
        rest = table.drop(*others)
        columns = dict(from_arrow(rest.to_arrow()).items()) if rest.columns else {}
        return pd.DataFrame(columns | others)[table.columns]

    def _copy(self) -> Any:
        return self.table.clone().to_native()

    def restored(self, changes: Changes) -> Any:
        import narwhals

        table = narwhals.from_native(self.table, eager_only=True).clone()
        for name, (rows, estimates) in changes.items():
            given = table.get_column(str(name))
            if _has_no_arrow_type(given.dtype):
                table = table.with_columns(self._with_objects(given, rows, estimates))
                continue
            column = arrow_with_values(given.to_arrow(), rows, estimates)
            if given.dtype in (narwhals.Categorical, narwhals.Enum):
                column = column.cast(pa.string())
            patch = narwhals.from_arrow(pa.table({name: column}), backend=table.implementation)
            new, levels = patch[str(name)], set(getattr(given.dtype, "categories", estimates))
            if new.dtype != given.dtype and levels.issuperset(estimates):  # an Enum takes no other
                new = new.cast(given.dtype)
            table = table.with_columns(new)
        return table.to_native()

    def _with_objects(self, given: Any, rows: np.ndarray, estimates: pd.Series) -> Any:
        import narwhals

        values, native = given.to_list(), given.to_native()
        for row, estimate in zip(rows.tolist(), estimates.tolist(), strict=True):
            values[row] = round(estimate) if given.dtype.is_integer() else estimate
        return narwhals.from_native(
            type(native)(given.name, values, native.dtype), series_only=True
        )


def form_of(table: Any) -> Form:
    """Tell what a table is. Whatever is no table is refused by `as_frame`."""
    if isinstance(table, Form):
        return table
    if isinstance(table, pd.DataFrame | pd.Series | str):
        return Form(table)
    if isinstance(table, np.ndarray):
        return Structured(table) if table.dtype.names else Form(table)
    if hasattr(table, "toarray"):  # before dicts, of which one sparse format is a kind
        return SparseMatrix(table)
    if isinstance(table, Mapping):
        single = table and not any(map(types.is_list_like, table.values()))
        return Record(table) if single else ColumnDict(table)
    if isinstance(table, list | tuple):
        return Records(table) if table and isinstance(table[0], Mapping) else Form(table)
    if isinstance(table, pa.Table | pa.RecordBatch):
        return Arrow(table)
    import narwhals

    known = narwhals.from_native(table, pass_through=True)
    if isinstance(known, narwhals.LazyFrame):
        raise InputError(
            f"This {type(table).__name__} is lazy. Collect it first, or give a Dask DataFrame to "
            "cali.cluster.explain_partitions."
        )
    if isinstance(known, narwhals.DataFrame):
        return Foreign(known)
    return Form(np.asarray(table) if hasattr(table, "__array__") else table)


def from_arrow(table: Any) -> pd.DataFrame:
    """Older versions of Arrow do not convert categories with unsigned codes, as polars has."""
    for j, field in enumerate(table.schema):
        if pa.types.is_dictionary(kind := field.type):
            signed = pa.dictionary(pa.int32(), kind.value_type, kind.ordered)
            table = table.set_column(j, field.with_type(signed), table.column(j).cast(signed))
    return table.to_pandas(use_threads=False)


def _has_no_arrow_type(dtype: Any) -> bool:
    import narwhals

    return dtype in (narwhals.Int128, narwhals.UInt128, narwhals.Object)


def _from_objects(values: list[Any]) -> pd.Series:
    return pd.Series(values, dtype=object).infer_objects()


def _array_with(array: np.ndarray, rows: np.ndarray, changed: pd.Series) -> np.ndarray:
    """Text of a fixed width is widened, which would otherwise cut a longer level short."""
    values = changed.iloc[rows].to_numpy()
    if array.dtype.kind in "SU":
        values = np.array(values.tolist())
        array = array.astype(np.promote_types(array.dtype, values.dtype))
    array[rows] = values
    return array
