"""Dates and times of day, from their text.

pandas guesses the order of day and month from the first cell. Here the whole column decides.
"""

import re
import warnings
from dataclasses import dataclass
from datetime import timedelta, timezone

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from cali.inputs.dates import DAY

CLEARLY_EVENER = 5  # how much shorter its longest pause must be for one order to win
CLOCK_PATTERN = (
    r"(?P<hour>\d{1,2})[:.](?P<minute>[0-5]\d)(?:[:.](?P<second>[0-6]\d(?:[.,]\d+)?))?"
    r"\s*(?P<half>[AaPp])?\.?(?:[Mm]\.?)?"
)
_ZONE = r"\s*(?:Z|UTC|GMT)?(?:(?P<sign>[-+])(?P<east>\d\d):?(?P<east_minutes>\d\d)?)?"
_LAST_OFFSET = (
    r"(:\d\d(?:\.\d+)?(?: ?[AaPp][Mm])?) ?(?:UTC|GMT)?"
    r"(?P<sign>[-+])(?P<east>\d\d):?(?P<minutes>\d\d)"
)
_STAMP = (
    r"^(?:[A-Za-z]{2,9}\.?,? )?(?P<a>\d{1,4})[-/.] ?(?P<b>\d{1,2})[-/.] ?(?P<c>\d{1,4})\.?"
    rf"(?:[\sT,_]+{CLOCK_PATTERN}{_ZONE})?$"
)


@dataclass(frozen=True)
class Stamps:
    """NaT where a text is no date. `rival` is another reading that the column does not rule out.

    `east` has each time's offset from UTC in seconds, if they differ.
    """

    values: pd.Series
    rival: pd.Series | None = None
    east: pd.Series | None = None


def parse_stamps(text: pa.Array, order: str | None = None) -> Stamps:
    """Times with an offset from UTC keep it if they all have the same, and else become UTC."""
    parts = pc.extract_regex(text, _STAMP)
    if parts.null_count - text.null_count > len(text) / 2:
        return _with_offsets_in_words(text.to_pandas())
    fields = {name: _number(parts, name) for name in "abc"}
    seconds = _seconds(parts).fillna(0)
    sign = pc.struct_field(parts, "sign").to_pandas().map({"+": 1, "-": -1}).astype(float)
    east = sign * (3600 * _number(parts, "east") + 60 * _number(parts, "east_minutes").fillna(0))
    east = east.where(east.abs() < DAY)
    seconds -= east.fillna(0)
    since_midnight = pd.to_timedelta((seconds * 1e6).round().astype(np.int64), unit="us")
    orders = ["ymd"] if fields["a"].median() > 31 else [order] if order else _orders(text, fields)
    readings = [_days(fields, name) + since_midnight for name in orders]
    fewest = min(reading.isna().sum() for reading in readings)
    readings = [reading for reading in readings if reading.isna().sum() == fewest]
    pauses = [_longest_pause(reading) for reading in readings]
    best, *others = (
        reading
        for reading, pause in zip(readings, pauses, strict=True)
        if pause < CLEARLY_EVENER * min(pauses)
    )
    return _zoned(best, east, _differing(best, others))


def parse_clock(text: pa.Array) -> pd.Series:
    """Seconds since midnight, or NaN."""
    return _seconds(pc.extract_regex(text, f"^{CLOCK_PATTERN}$"))


def is_clock(text: str) -> bool:
    """With points it takes all three parts, since 18.30 is a number."""
    return bool(re.fullmatch(CLOCK_PATTERN, text)) and (":" in text or text.count(".") > 1)


def _zoned(utc: pd.Series, east: pd.Series, rival: pd.Series | None = None) -> Stamps:
    """Beside times with an offset, one without is in UTC."""
    if east.isna().all():
        return Stamps(utc, rival)
    east, times = east.fillna(0), utc.dt.tz_localize("UTC")
    if east[utc.notna()].nunique() > 1:
        return Stamps(times, rival, east)
    shift = timedelta(seconds=float(max(east[utc.notna()].unique(), default=0)))
    return Stamps(times.dt.tz_convert(timezone(shift)), None if rival is None else rival + shift)


def _differing(best: pd.Series, others: list[pd.Series]) -> pd.Series | None:
    return next((other for other in others if not other.equals(best)), None)


def _orders(text: pa.Array, fields: dict[str, pd.Series]) -> list[str]:
    dotted = pc.all(pc.match_substring_regex(text, r"^\D*\d+\.")).as_py()  # never month first
    return ["dmy", *["mdy"] * (not dotted), *["ymd"] * bool(fields["c"].max() <= 31)]


def _number(parts: pa.Array, name: str) -> pd.Series:
    text = pc.replace_substring(pc.struct_field(parts, name), ",", ".")
    return pd.Series(pc.if_else(pc.equal(text, ""), None, text).cast(pa.float64()).to_pandas())


def _seconds(parts: pa.Array) -> pd.Series:
    hour, half = _number(parts, "hour"), pc.ascii_lower(pc.struct_field(parts, "half")).to_pandas()
    hour = hour.mask(half.isin(["a", "p"]), hour % 12 + 12 * (half == "p"))
    return 3600 * hour + 60 * _number(parts, "minute") + _number(parts, "second").fillna(0)


def _days(fields: dict[str, pd.Series], order: str) -> pd.Series:
    year, month, day = (fields["abc"[order.index(letter)]] for letter in "ymd")
    year = year.mask(year < 100, year + np.where(year < 69, 2000, 1900))
    plausible = year.between(1700, 2250) & (month <= 12) & (day <= 31)
    codes, numbers = pd.factorize((10_000 * year + 100 * month + day).where(plausible, 0))
    days = pd.to_datetime(numbers.astype(int).astype(str), format="%Y%m%d", errors="coerce")
    return pd.Series(days.as_unit("us")[codes])


def _longest_pause(times: pd.Series) -> float:
    """In typical steps. With day and month swapped, a log pauses for a month at each midnight."""
    steps = np.diff(np.unique(times.dropna().to_numpy().astype(np.int64)))
    return float(steps.max() / np.median(steps)) if len(steps) else 1.0


def _with_offsets_in_words(text: pd.Series) -> Stamps:
    """The offsets are taken off first, as pandas would forget them and reads GMT+0100 as west."""
    if not text.str.contains(r"[-+]\d\d:?\d\d\b", na=False).any():
        return Stamps(_in_words(text))
    parts = text.str.extract(_LAST_OFFSET)
    east = 3600 * parts["east"].astype(float) + 60 * parts["minutes"].astype(float)
    east = east.mask(parts["sign"] == "-", -east).where(east < DAY)
    local = _in_words(text.str.replace(_LAST_OFFSET, r"\1", regex=True))
    return _zoned(local - pd.to_timedelta(east.fillna(0), unit="s"), east)


def _in_words(text: pd.Series) -> pd.Series:
    """Such as 3 Mar 2025, or 2025-03: forms in which day and month cannot be confused."""
    safe = text.where(text.str.contains(r"^\d{4}|[A-Za-z]{3}.*\d\d", na=False))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about a format that it could not guess
        times = pd.to_datetime(safe, errors="coerce", utc=True)
        if (odd := times.isna() & safe.notna()).any():
            times[odd] = pd.to_datetime(safe[odd], errors="coerce", utc=True, format="mixed")
    return times.dt.tz_localize(None)
