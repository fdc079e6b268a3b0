"""Knowing a value again after a person or a spreadsheet has written it anew."""

from __future__ import annotations

import datetime as dt
import re
import unicodedata
import warnings
from contextlib import suppress
from decimal import Decimal, InvalidOperation
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from cali.inputs.text.numbers import NumberStyle

SHOWN_DIGITS = 6  # a spreadsheet saves at least so many of a number that it shortens
FLOAT32_TOLERANCE = 1e-7


def as_text(cell: Any) -> str:
    """Without the apostrophe that keeps a spreadsheet from running it."""
    return re.sub(r"^'(?=\s*[=+@-])", "", unicodedata.normalize("NFC", str(cell))).strip()


def as_number(cell: Any, decimal: str = ".") -> float:
    """NaN if it is none. Text that has only the other decimal mark is read with that."""
    if isinstance(cell, dt.timedelta):
        return cell.total_seconds()
    if isinstance(cell, Real | Decimal | np.bool_):
        return float(cell)
    if not isinstance(cell, str):
        return np.nan
    text = as_text(cell)
    if re.fullmatch(r"-?\d{1,15}", text):
        return float(text)
    style = NumberStyle(decimal)
    numbers = (it.parse(pa.chunked_array([[text]]))[0] for it in (style, style.with_other_mark()))
    return next((float(number) for number in numbers if not np.isnan(number)), np.nan)


def key_of(label: Any) -> str:
    """Alike for the ways of writing one label: 7, 7.0 and 007, or true and TRUE."""
    text = as_text(label)
    if text.casefold() in ("true", "false"):
        return text.casefold()
    whole = re.fullmatch(r"(-?)0*(\d+?)(?:[.,]0+)?", text)
    return whole[1] + whole[2] if whole else text


def as_moments(cell: Any) -> list[pd.Timestamp]:
    """The times that it may stand for: two, if day and month could be either way round."""
    if isinstance(cell, pd.Period):
        return [cell.to_timestamp()]
    if isinstance(cell, dt.date | np.datetime64):
        return [pd.Timestamp(cell)]
    text, found = as_text(cell), []
    if not re.search(r"\d[-/. ]+\w+[-/., ]+\d", text):
        return []
    for day_first in (False,) if re.match(r"\d{4}", text) else (False, True):
        with suppress(ValueError, OverflowError), warnings.catch_warnings(action="ignore"):
            found.append(pd.to_datetime(text, dayfirst=day_first))
    return list(dict.fromkeys(found))


def lacks_seconds(cell: Any) -> bool:
    """As a spreadsheet saves a time."""
    return isinstance(cell, str) and cell.count(":") == 1


def is_same(written: Any, cell: Any, decimal: str = ".") -> bool:
    """Whether `written` is how the cell's value may have been saved."""
    if pd.isna(cell):
        return False
    if key_of(written) == key_of(cell):
        return True
    if isinstance(written, str) and _is_same_number(written, as_number(cell), decimal):
        return True
    if isinstance(written, Real) and not np.isnan(number := as_number(cell)):
        return _is_same_number(repr(float(written)), number, ".")
    unit = "min" if lacks_seconds(written) else "s"
    held = {it.tz_localize(None).floor(unit) for it in as_moments(cell)}
    return any(it.tz_localize(None).floor(unit) in held for it in as_moments(written))


def _is_same_number(text: str, number: float, decimal: str) -> bool:
    miss = abs(as_number(text, decimal) - number)
    if miss <= 1e-12 * abs(number):
        return True
    if np.float32(min(abs(number), 1e38)) == abs(number) and number % 1:
        return miss <= FLOAT32_TOLERANCE * abs(number) or _is_shortened(text, miss)
    return _is_shortened(text, miss)


def _is_shortened(text: str, miss: float) -> bool:
    """Whole numbers keep all their digits, unless they get an exponent."""
    try:
        exponent = Decimal(as_text(text).replace(",", ".")).as_tuple().exponent
    except InvalidOperation:
        return False
    is_long = len(text) >= SHOWN_DIGITS + 4 and exponent != 0
    return is_long and isinstance(exponent, int) and miss <= 10.0 ** min(exponent, 300) / 2
