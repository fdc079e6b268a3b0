"""Putting a log's rows in order, series by series, on a line of slots with room for its gaps."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types

from cali.arrays import Floats, Ints
from cali.errors import InputError, suggestion
from cali.inputs.dates import DAY, HOUR
from cali.inputs.frames import holds_numbers, refuse_cells

OFFSET = re.compile(r"(:\d\d(?:\.\d+)?) ?[+-]\d\d:?\d\d$")
LONGEST_GAP = 12  # empty slots; no lag reaches across so many


@dataclass(frozen=True)
class Clock:
    """The usual `step` between rows, and the interval from which rows are missing between two."""

    step: float = 1.0
    gap: float = np.inf

    @classmethod
    def of(cls, tracks: list[Track]) -> Clock:
        intervals = np.concatenate([[], *(np.diff(track.seconds) for track in tracks)])
        if not (intervals > 0).any():
            return cls()
        step, long = np.quantile(intervals[intervals > 0], [0.5, 0.9])
        return cls(float(step), float(1.5 * long))

    def slots(self, seconds: Floats) -> Ints:
        intervals = np.diff(seconds, prepend=seconds[:1])
        steps = np.minimum(np.round(intervals / self.step), LONGEST_GAP + 1)
        return np.cumsum(np.where(intervals > self.gap, steps, 1).astype(np.int64)) - 1


@dataclass(frozen=True)
class Track:
    """One series: its name, the positions of its rows in time order, their times, and those on
    the local clock."""

    name: Hashable
    rows: Ints
    seconds: Floats
    local: Floats

    def __getitem__(self, part: slice) -> Track:
        return Track(self.name, self.rows[part], self.seconds[part], self.local[part])


def tracks_of(frame: pd.DataFrame, time: Hashable, series: Hashable) -> list[Track]:
    """Without `time`, rows are in order and a step apart."""
    for setting, name in (("time", time), ("series", series)):
        if name is not None and (not isinstance(name, Hashable) or name not in frame.columns):
            raise InputError(f"{setting}: there is no column {name!r}.{suggestion(name, frame)}")
    seconds = None if time is None else seconds_of(frame[time])
    tracks, local = [], None if time is None else local_seconds(frame[time])
    for name, rows in _groups(frame, series):
        if seconds is not None and not _is_in_order(seconds[rows], is_dated(frame[time])):
            rows = rows[np.argsort(seconds[rows], kind="stable")]
        times = np.arange(len(rows), dtype=float) if seconds is None else seconds[rows]
        tracks.append(Track(name, rows, times, times if local is None else local[rows]))
    return tracks


def is_dated(column: pd.Series) -> bool:
    return not holds_numbers(column) and not _holds_durations(column)


def seconds_of(column: pd.Series) -> Floats:
    """Numbers stay as they are. Text must be in ISO 8601, which has only one reading."""
    refuse_cells(column, column.isna().to_numpy(), "is no time", "Fill it in or drop the row.")
    if holds_numbers(column):
        seconds = column.to_numpy(dtype=float)
        refuse_cells(column, np.isinf(seconds), "is no time", "Correct it or drop the row.")
        return seconds
    if _holds_durations(column):
        column = column if isinstance(column.dtype, np.dtype) else column.astype(object)
        column = pd.to_timedelta(column)
    else:
        if isinstance(column.dtype, pd.PeriodDtype):
            column = column.dt.to_timestamp()
        times = pd.to_datetime(column, format="ISO8601", errors="coerce", utc=True)
        advice = "Convert the column with pandas.to_datetime, naming its format."
        refuse_cells(column, times.isna().to_numpy(), "is no ISO 8601 time", advice)
        column = times - pd.Timestamp(0, tz="UTC").as_unit("s")  # ns end in 2262
    return np.asarray(column.dt.total_seconds(), dtype=float)


def _holds_durations(column: pd.Series) -> bool:
    return column.dtype.kind == "m" or types.infer_dtype(column) == "timedelta"


def local_seconds(column: pd.Series) -> Floats | None:
    """None if the times name no zone, and so are local as they are."""
    if isinstance(column.dtype, pd.DatetimeTZDtype):
        return seconds_of(column.dt.tz_localize(None))
    if types.is_string_dtype(column.dtype) and len(column) and OFFSET.search(str(column.iloc[0])):
        return seconds_of(column.astype(str).str.replace(OFFSET, r"\1", regex=True))
    return None


def _groups(frame: pd.DataFrame, series: Hashable) -> Iterator[tuple[Hashable, Ints]]:
    if series is None:
        yield None, np.arange(len(frame))
        return
    column = frame[series]
    refuse_cells(column, column.isna().to_numpy(), "names no series", "Fill it in or drop the row.")
    codes, names = pd.factorize(column)
    rows = np.argsort(codes, kind="stable")
    yield from zip(names.tolist(), np.split(rows, np.cumsum(np.bincount(codes))[:-1]), strict=False)


def is_an_hour_back(interval: Any, step: float) -> Any:
    """As between the two rows around the end of summer time."""
    return abs(interval + HOUR - step) <= step / 2


def _is_in_order(seconds: Floats, dated: bool) -> bool:
    """A clock that is put back an hour repeats times, which sorting would interleave."""
    intervals = np.diff(seconds)
    back = np.flatnonzero(intervals < 0)
    if len(back) == 0:
        return True
    step = float(np.median(intervals))
    an_hour = is_an_hour_back(intervals[back], step)
    seldom = np.diff(seconds[back]) > 100 * DAY
    return bool(dated and step > 0 and an_hour.all() and seldom.all())
