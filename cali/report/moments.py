"""Times and periods in words, on the log's own clock."""

from numbers import Real
from typing import Any

import pandas as pd

from cali.results.wording import label


def as_time(value: Any) -> Any:
    """A cell of a time column, which may hold ISO 8601 text or periods, as a time or a number."""
    if isinstance(value, pd.Period):
        return value.to_timestamp()
    return value if isinstance(value, Real | pd.Timedelta) else pd.Timestamp(value)


def moment(value: Any) -> str:
    """A time without the zeros at its end."""
    if isinstance(value, pd.Timestamp):
        text = f"{value:%Y-%m-%d %H:%M:%S.%f}".rstrip("0").removesuffix(".")
        return text.removesuffix(":00")
    return f"{float(value):.12g}" if isinstance(value, Real) else label(value)


def period(start: Any, end: Any) -> str:
    """With both offsets if the clocks were changed in between, as its length would mislead."""
    first, last = moment(start), moment(end)
    if isinstance(start, pd.Timestamp) and start.date() == end.date():
        if start.utcoffset() != end.utcoffset():
            return f"{first} ({start:%z}) to {last[11:]} ({end:%z})"
        return first if first == last else f"{first} to {last[11:]}"
    return first if first == last else f"{first} to {last}"
