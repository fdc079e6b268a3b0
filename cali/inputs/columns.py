"""What the columns of a table in memory hold, by the tests that a file's columns get."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
from pandas.api import types

from cali.errors import InputError
from cali.inputs.forms import from_arrow
from cali.inputs.frames import are_few_levels, holds_numbers, is_categorical, refuse_cells
from cali.inputs.text import kinds
from cali.inputs.text.kinds import Reading, TextColumn
from cali.inputs.text.numbers import NumberStyle

CONTAINERS = "lists or other containers"
_INSTANTS = {"datetime64", "datetime", "date", "time", "period"}
_NUMBERS = {"integer", "floating", "mixed-integer-float", "decimal"}
_SINGLE_VALUES = {"string", "bytes", "boolean", "empty"}


@dataclass(frozen=True)
class Spelling:
    """How a column of text writes its numbers."""

    style: NumberStyle
    sample: list[str]
    among_numbers: bool = False  # which stay numbers

    def __call__(self, values: pd.Series, cells: pd.Series) -> pd.Series:
        """The values as they would be written in place of these cells."""
        numbers = values.to_numpy(dtype=float)
        texts = pd.Series(self.style.spell(numbers, self.sample, cells=list(map(str, cells))))
        if self.among_numbers:
            return texts.astype(object).where([isinstance(it, str) for it in cells], numbers)
        return texts


def plain(column: pd.Series) -> pd.Series:
    """The column in a type that the models take: dense, and durations in seconds."""
    dtype = column.dtype
    if isinstance(dtype, pd.SparseDtype):
        return plain(column.sparse.to_dense())
    if isinstance(dtype, pd.ArrowDtype) and pa.types.is_dictionary(dtype.pyarrow_dtype):
        levels = from_arrow(pa.table({"levels": pa.array(column.array)}))["levels"]
        return levels.set_axis(column.index).rename(column.name)
    if dtype.kind == "m" or (dtype.kind == "O" and types.infer_dtype(column) == "timedelta"):
        return pd.to_timedelta(column).dt.total_seconds().astype(float)
    return column


def why_carried(column: pd.Series) -> str | None:
    """Why a `plain` column is no measurement, if it is none.

    Numbers are carried only if their name says so too, since a counter may well be a cause.
    """
    content = types.infer_dtype(column)
    if content == "integer" and column.dtype == object and column.dropna().abs().max() >= 2**64:
        return kinds.ID  # nothing is measured to so many digits
    if holds_numbers(column) or (content in _NUMBERS and column.dtype == object):
        return _why_not_numbers(column)
    if types.is_complex_dtype(column.dtype):
        return None  # a measurement, which is refused with its own message
    categorical = isinstance(column.dtype, pd.CategoricalDtype)
    if not categorical and not types.is_string_dtype(column.dtype):
        timed = content in _INSTANTS or column.dtype.kind == "M"
        return kinds.DATES if timed else f"of type {column.dtype}"
    if content not in _SINGLE_VALUES and any(map(types.is_list_like, column)) and not categorical:
        try:
            column.nunique()
        except TypeError:
            return CONTAINERS
    if _is_category(column):
        return None
    text = text_of(column)
    if content in _INSTANTS or (text.n_present and text.holds_dates()):
        return kinds.DATES
    if not categorical and text.holds_labels():
        return kinds.LABELS
    if not categorical and not text.holds_codes() and (reading := _written_numbers(text)):
        return _why_not_numbers(pd.Series(reading.values, name=column.name))
    return None if text.has_few_levels() else text.why_not_text()


def can_model(column: pd.Series) -> bool:
    """Whether a column that would be carried has numbers or few levels, if it is asked for."""
    if column.dtype.kind == "M" or types.infer_dtype(column) in _INSTANTS:
        return False
    if holds_numbers(column) or are_few_levels(column.nunique(), column.count()):
        return not (types.infer_dtype(column) == "string" and text_of(column).holds_dates())
    return _written_numbers(text_of(column)) is not None and not text_of(column).holds_labels()


def read_numbers(column: pd.Series, expected: bool) -> tuple[pd.Series, Spelling | None]:
    """Read text like "1,5", "$3.20" and "n/a" as numbers, unless it is a category.

    `expected` says that a model knows the column as numbers. Any other column stays as it is.
    """
    if isinstance(column.dtype, pd.CategoricalDtype) or not types.is_string_dtype(column.dtype):
        return column, None
    if types.infer_dtype(column) not in ("string", "mixed", "mixed-integer"):
        return column, None
    if not expected and _is_category(column):
        return column, None
    text = text_of(column)
    if not expected and text.holds_labels() and text.has_few_levels():
        return column.astype("category"), None
    reading = text.read_numbers(None) if expected else _written_numbers(text)
    return (column, None) if reading is None else numbers_of(column, text, reading)


def numbers_of(column: pd.Series, text: TextColumn, reading: Reading) -> tuple[pd.Series, Spelling]:
    """Refuses the cells that are no number, or could be two."""
    strays = np.zeros(len(column), bool)
    strays[text.strays(reading.values)] = True
    refuse_cells(column, strays, "is not numeric", "Correct it or leave the column out.")
    if reading.doubt is not None and "," in (written := str(column.iloc[reading.doubt])):
        raise InputError(
            f"{written!r} in column {column.name!r} could have a decimal mark or a thousands "
            "separator. Convert the column to numbers."
        )
    spelling = Spelling(reading.style, text.sample, types.infer_dtype(column) != "string")
    numbers = pd.Series(reading.values, column.index, name=column.name)
    return numbers, spelling


def text_of(column: pd.Series) -> TextColumn:
    values = np.where(column.isna(), "", column.to_numpy(dtype=object))
    return TextColumn(str(column.name), pa.chunked_array([map(str, values)], pa.string()), ())


def _written_numbers(text: TextColumn) -> Reading | None:
    if not text.may_hold_numbers():
        return None
    reading = text.read_numbers(None)
    return reading if text.is_numeric(reading.values) else None


def _is_category(column: pd.Series) -> bool:
    return is_categorical(column) and are_few_levels(column.nunique(), column.count())


def _why_not_numbers(column: pd.Series) -> str | None:
    if not _is_named_as_label(column.name) or types.is_bool_dtype(column.dtype):
        return None
    reason = text_of(column).why_not_numbers(
        pd.to_numeric(column).to_numpy(dtype=float, na_value=np.nan)
    )
    return reason if reason in (kinds.ID, kinds.DATES) else None


def _is_named_as_label(name: Hashable) -> bool:
    return isinstance(name, str) and kinds.names_labels(name)
