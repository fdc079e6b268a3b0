"""Checking a user's table before any work is done on it."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types

from cali.arrays import Floats, Mask
from cali.errors import InputError, name_list, suggestion

MIN_ROWS = 20
MAX_LEVELS = 300
LONG_TABLE_ROWS = 10_000  # rows, from which a second copy costs more than going column by column


def as_frame(table: Any) -> pd.DataFrame:
    """The table as a DataFrame with distinct column names; an array's columns are 0, 1, ..."""
    if not isinstance(table, pd.DataFrame):
        try:
            dimensions = np.ndim(table)
        except ValueError as error:
            raise InputError("The table's rows differ in length.") from error
        if dimensions != 2:
            raise InputError(
                f"The table must be a DataFrame, records or a 2-D array, not a {dimensions}-D "
                f"{type(table).__name__}. For one row of a DataFrame, use frame.iloc[[i]]."
            )
        table = pd.DataFrame(table).infer_objects()
    if table.shape[1] == 0:
        raise InputError("The table has no columns.")
    if not table.columns.is_unique:
        repeated = table.columns[table.columns.duplicated()].unique()
        raise InputError(f"Duplicate column names: {name_list(repeated)}. Rename or drop them.")
    return table


def copy_of(frame: pd.DataFrame) -> pd.DataFrame:
    """`DataFrame.copy` may copy a long table twice, to bring its columns together."""
    if len(frame) < LONG_TABLE_ROWS:
        return frame.copy()
    copy = frame.copy(deep=False)
    for j in range(frame.shape[1]):
        copy.isetitem(j, frame.iloc[:, j].array)
    return copy


def are_few_levels(n_distinct: int, n_values: int) -> bool:
    """Whether values repeat as those of a category do, and not like ids or free text."""
    return bool(n_distinct <= min(MAX_LEVELS, max(n_values / 2, 10)))


def check_enough_rows(frame: pd.DataFrame) -> None:
    if len(frame) < MIN_ROWS:
        raise InputError(
            f"Too few rows: the table has {len(frame)}, and learning what is normal takes at "
            f"least {MIN_ROWS}. Fit on more rows; the fitted model then explains any number."
        )


def check_has_columns(names: Iterable[Hashable], needed: Sequence[Hashable]) -> None:
    given = dict.fromkeys(names)
    for name in needed:
        if name not in given:
            raise InputError(
                f"The model was fitted with a column {name!r}, which this table lacks."
                f"{suggestion(name, [other for other in given if other not in needed])}"
            )


def check_same_columns(frame: pd.DataFrame, fitted: Sequence[Hashable]) -> None:
    check_has_columns(frame.columns, fitted)
    if unknown := [name for name in frame.columns if name not in fitted]:
        raise InputError(
            f"The model was fitted without the columns {name_list(unknown)}. Leave them out."
        )


def holds_numbers(column: pd.Series) -> bool:
    return types.is_numeric_dtype(column.dtype) and not types.is_complex_dtype(column.dtype)


def is_categorical(column: pd.Series) -> bool:
    if types.is_bool_dtype(column.dtype) or isinstance(column.dtype, pd.CategoricalDtype):
        return bool(column.notna().any())
    if holds_numbers(column) or not types.is_string_dtype(column.dtype):
        return False
    present = column.dropna()
    if types.infer_dtype(present) == "boolean":
        return True
    try:
        counts = present.value_counts()
    except TypeError as error:
        raise InputError(
            f"Column {column.name!r} holds lists or other containers. Leave it out."
        ) from error
    words = pd.to_numeric(counts.index.to_series().astype(str), errors="coerce").isna().to_numpy()
    # A stray word among numbers is a mistake to report, not a reason for categories.
    return bool(counts[words].sum() > 0.2 * len(present))


def as_numbers(column: pd.Series) -> Floats:
    """A column as floats, NaN where it is missing. Text and infinities are refused."""
    if not holds_numbers(column):
        if column.dtype != object and not types.is_string_dtype(column.dtype):
            raise InputError(
                f"Column {column.name!r} is not numeric (its type is {column.dtype}). "
                "Convert it to numbers or leave it out."
            )
        numbers = pd.to_numeric(column, errors="coerce")
        not_numbers = (numbers.isna() & column.notna()).to_numpy()
        refuse_cells(column, not_numbers, "is not numeric", "Correct it or leave the column out.")
        column = numbers
    values = column.to_numpy(dtype=np.float64, na_value=np.nan)
    refuse_cells(column, np.isinf(values), "is infinite", "Correct it or remove the row.")
    return np.asarray(values)


def plain_numbers(frame: pd.DataFrame, names: Sequence[Hashable]) -> Floats | None:
    """A copy of the named columns in one step, if all are plain numbers and none is infinite.

    For a single row, reading column by column would take longer than explaining it.
    """
    if not all(isinstance(dtype, np.dtype) and dtype.kind in "fiu" for dtype in frame.dtypes):
        return None
    position = {name: j for j, name in enumerate(frame.columns)}
    if len(frame) < LONG_TABLE_ROWS:
        values = frame.to_numpy(dtype=np.float64)[:, [position[name] for name in names]]
    else:
        values = np.empty((len(names), len(frame))).T
        for j, name in enumerate(names):
            values[:, j] = frame.iloc[:, position[name]].to_numpy()
    return None if np.isinf(values).any() else values


def complete_numbers(frame: pd.DataFrame, names: Sequence[Hashable]) -> Floats:
    """The named columns as one float array without gaps."""
    if (values := plain_numbers(frame, names)) is not None and not np.isnan(values).any():
        return values
    values = np.empty((len(frame), len(names)))
    for j, name in enumerate(names):
        values[:, j] = as_numbers(frame[name])
        refuse_cells(frame[name], np.isnan(values[:, j]), "is missing", "Fill it or drop the row.")
    return values


def refuse_cells(column: pd.Series, bad: Mask, fault: str, advice: str) -> None:
    if bad.any():
        first = int(bad.argmax())
        row, value = column.index[[first]].tolist()[0], column.iloc[[first]].tolist()[0]
        others = f" (the first of {bad.sum()})" if bad.sum() > 1 else ""
        raise InputError(
            f"The value {value!r} in column {column.name!r}, row {row!r}, {fault}{others}. {advice}"
        )
