"""Status words and units in the columns of a table in memory."""

from __future__ import annotations

from itertools import islice

import pandas as pd
from pandas.api import types

from cali.inputs.columns import Spelling, numbers_of, text_of
from cali.inputs.text.kinds import TextColumn
from cali.inputs.text.numbers import as_mask
from cali.inputs.text.sensors import FEW_VALUES, Fitted, Note, as_sensor
from cali.inputs.text.spelling import looks_like_number
from cali.inputs.text.statuses import is_status

_WITH_TEXT = ("string", "mixed", "mixed-integer")
MOST_GLANCED = 100  # distinct values


def read_sensor(
    column: pd.Series, of_log: bool, fitted: Fitted | None = None
) -> tuple[pd.Series, Spelling | None, list[Note]]:
    """A `plain` column with gaps for its status words, and its numbers in one unit.

    Any other column stays as it is.
    """
    if not _may_be_sensor(column, fitted):
        return column, None, []
    written = text_of(column)
    text, notes = as_sensor(written, of_log, fitted)
    if text is written and not (of_log and fitted is None and _is_measured(text)):
        return column, None, notes
    is_numeric = fitted.levels is None if fitted else text.may_hold_numbers()
    if is_numeric:
        return *numbers_of(column, text, text.read_numbers(None)), notes
    return column.where(as_mask(text.text.is_valid())).astype("category"), None, notes


def _is_measured(text: TextColumn) -> bool:
    """A sensor's readings repeat as levels do, also where they are text such as 45.5 °C."""
    if text.n_distinct <= FEW_VALUES or text.holds_codes() or not text.may_hold_numbers():
        return False
    return not len(text.strays(text.read_numbers(None).values))


def _may_be_sensor(column: pd.Series, fitted: Fitted | None) -> bool:
    if isinstance(column.dtype, pd.CategoricalDtype) or types.infer_dtype(column) not in _WITH_TEXT:
        return False
    if fitted and fitted.levels is None:
        return True
    try:
        values = map(str, islice(column.dropna().unique(), MOST_GLANCED))
    except TypeError:  # it holds lists
        return False
    return any(looks_like_number(text) or is_status(text) for text in values)
