"""A column of dates as days, and a date as its column would write it."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types
from pandas.tseries.api import guess_datetime_format

from cali.arrays import Floats

MINUTE, HOUR, DAY = 60, 3_600, 86_400  # seconds
LEAST_READ = 0.9  # of a column's cells
SAMPLED = 500


def is_text(column: pd.Series) -> bool:
    return bool(types.infer_dtype(column.dropna().iloc[:SAMPLED].astype(object)) == "string")


def layout_of(column: pd.Series) -> str | None:
    """The `strftime` format of dates in text; None if none reads them, or two read them apart."""
    present = column.dropna().astype(object)
    sample = present.iloc[:: len(present) // SAMPLED + 1].astype(str).str.strip()
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        guesses = {
            guess_datetime_format(text, dayfirst=day_first and not text[:4].isdigit())
            for text in sample.iloc[:: len(sample) // 5 + 1]
            for day_first in (False, True)
        }
    read = {
        layout: np.mean(~np.isnan(as_days(sample, layout)))
        for layout in guesses
        if layout and "%Y" in layout and "%d" in layout
    }
    best = [layout for layout in read if read[layout] == max(*read.values(), LEAST_READ)]
    return best[0] if len(best) == 1 else None


def holds_dates(column: pd.Series) -> bool:
    if column.dtype.kind == "M" or types.infer_dtype(column) in ("date", "datetime"):
        return bool(np.isfinite(as_days(column.iloc[:: len(column) // SAMPLED + 1], None)).any())
    return is_text(column) and layout_of(column) is not None


def as_days(column: pd.Series, layout: str | None) -> Floats:
    """Since 1970, in UTC if it has a zone. NaN where a cell is no date."""
    if is_text(column):
        text = column.astype(object).str.strip()
        moments = pd.to_datetime(text, format=layout or "ISO8601", errors="coerce", utc=True)
    elif types.is_numeric_dtype(column.dtype):
        return np.full(len(column), np.nan)
    else:
        given = column if isinstance(column.dtype, np.dtype) else column.astype(object)
        moments = pd.to_datetime(given, errors="coerce", utc=True)
    seconds = moments.dt.tz_localize(None).to_numpy().astype("datetime64[s]")
    return np.where(np.isnat(seconds), np.nan, seconds.astype(np.int64) / DAY)


def as_moment(cell: Any, layout: str | None) -> Any:
    """A cell as something with a year, a month and a day."""
    if isinstance(cell, str):
        return pd.to_datetime(cell.strip(), format=layout or "ISO8601")
    return cell


def like(cell: Any, moment: Any, layout: str | None) -> Any:
    """The moment in the type and the spelling of a cell."""
    if not isinstance(cell, str):
        return moment
    if layout is None or layout.startswith("%Y-%m-%d"):
        return (
            f"{moment:%Y-%m-%d}{cell.strip()[10:]}"
            if cell.strip()[7] == "-"
            else f"{moment:{layout}}"
        )
    return f"{moment:{layout}}"
