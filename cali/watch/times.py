"""Reading a log's times batch by batch, as if they had all come at once."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from cali.arrays import Floats, Ints
from cali.inputs.dates import DAY, HOUR
from cali.inputs.text.numbers import as_mask
from cali.inputs.text.respelling import respelled_column
from cali.io.tables.cells import Cells, Origin, excerpt
from cali.io.tables.options import ReadOptions
from cali.io.tables.stamps import is_clock, parse_clock, parse_stamps
from cali.io.tables.times import UNIX_TIME, Times, read_times
from cali.io.tables.zones import in_zone
from cali.series.axis import seconds_of
from cali.watch.rows import TooEarly

AS_DATES, AS_UNIX_TIME, AS_TIMES_OF_DAY, AS_NUMBERS = (
    "dates",
    "Unix time",
    "times of day",
    "numbers",
)
ORDERS = ("dmy", "mdy", "ymd")
YEARS = 1700, 2250  # pandas cannot count the seconds to others
REMEMBERED = 8  # stamps: enough to show the usual step


def sort_of_time(cells: Cells, row: int, names: Sequence[str], options: ReadOptions) -> str | None:
    times = read_times(cells, np.array([row]), tuple(names), options)
    if times.values.isna().all():
        return None
    text = cells.row(row)[cells.names.index(names[0])].strip()
    return AS_TIMES_OF_DAY if len(names) == 1 and is_clock(text) else _sort_of(times)


@dataclass
class TimeReader:
    """It remembers the `orders` of day and month that all dates so far agree with, the `recent`
    stamps while there are several, and the `last` time of a log without dates."""

    orders: list[str] = field(default_factory=lambda: list(ORDERS))
    recent: list[str] = field(default_factory=list)
    last: float | None = None

    def read(
        self, columns: Sequence[pa.ChunkedArray], sort: str, options: ReadOptions, zone: str | None
    ) -> tuple[Floats, Floats]:
        """The seconds, NaN where a row has no time; and the offsets from UTC."""
        texts = [pc.utf8_trim_whitespace(column).combine_chunks() for column in columns]
        seconds, east = np.full((2, len(texts[0])), np.nan)
        if sort == AS_TIMES_OF_DAY:
            return self._past_midnights(parse_clock(texts[0]).to_numpy()), east
        if sort == AS_DATES and not options.date_order:
            options = replace(options, date_order=self._order(texts))
        rows = np.flatnonzero(as_mask(pc.match_substring_regex(texts[0], r"\pN")))
        if not len(rows):
            return seconds, east
        names = tuple(map(str, range(len(texts))))
        cells = Cells(names, [(rows, [text.take(rows) for text in texts])], Origin(), [])

        def fill(part: Ints) -> None:
            """A few odd cells can decide how all are read, so those that fail are read apart."""
            times = read_times(cells, part, names, options)
            is_read = times.values.notna().to_numpy() & (_sort_of(times) == sort)
            if is_read.any() and sort != AS_NUMBERS:
                is_read &= times.values.dt.year.between(*YEARS).to_numpy()
            if is_read.any():
                good = times.take(np.flatnonzero(is_read))
                at = rows[part[is_read]]
                seconds[at], east[at] = _seconds(good if zone is None else in_zone(good, zone))
                if not is_read.all():
                    fill(part[~is_read])
            elif len(part) > 1:
                for half in np.array_split(part, 2):
                    fill(half)

        fill(np.arange(len(rows)))
        return seconds, east

    def _past_midnights(self, seconds: Floats) -> Floats:
        seconds, known = seconds.copy(), ~np.isnan(seconds)
        if known.any():
            last = seconds[known][0] if self.last is None else self.last
            steps = np.diff(seconds[known], prepend=last % DAY)
            days = np.cumsum((steps < -DAY / 2).astype(int) - (steps > DAY - HOUR))  # a late row
            seconds[known] += DAY * (last // DAY + days)
            self.last = float(seconds[known][-1])
        return seconds

    def _order(self, texts: Sequence[pa.Array]) -> str:
        with_year_first = as_mask(pc.match_substring_regex(texts[0], r"^\d{4}"))
        if not self.recent and 2 * with_year_first.sum() > len(with_year_first):
            self.orders = ["ymd"]
        if len(self.orders) == 1 or with_year_first.all():
            return self.orders[0]
        day = (
            pc.replace_substring_regex(texts[0], r" 00:00:00[.0]*$", "") if texts[1:] else texts[0]
        )
        joined = pc.binary_join_element_wise(day, *texts[1:], " ")
        joined = joined.filter(~with_year_first)
        stamps = pc.unique(pa.concat_arrays([pa.array(self.recent, pa.string()), joined]))
        stamps = respelled_column(stamps)
        found = parse_stamps(stamps)
        if found.values.isna().all():
            return self.orders[0]
        if found.rival is not None:
            example = excerpt(
                re.sub(r"[ T]\d+:.*", "", stamps[found.values.last_valid_index()].as_py())
            )
            raise TooEarly(
                f"Dates such as {example} do not tell the day from the month. Say which comes "
                "first with --date-order dmy, mdy or ymd."
            )
        agreeing = [
            it for it in self.orders if parse_stamps(stamps, it).values.equals(found.values)
        ]
        self.orders = agreeing or self.orders
        self.recent = stamps.filter(found.values.notna().to_numpy())[-REMEMBERED:].to_pylist()
        return self.orders[0]


def as_times(seconds: Floats, east: Floats, sort: str) -> pd.Series:
    """As a model takes them. Beside times with an offset, one without is in UTC."""
    if sort not in (AS_DATES, AS_UNIX_TIME):
        return pd.Series(seconds)
    values = pd.Series(np.round(seconds * 1e6).astype("datetime64[us]"))
    if np.isnan(east).all():
        return values
    return Times((), values.dt.tz_localize("UTC"), east=pd.Series(east).fillna(0)).on_local_clock()


def _sort_of(times: Times) -> str:
    return (
        AS_NUMBERS
        if times.values.dtype.kind != "M"
        else AS_UNIX_TIME
        if UNIX_TIME in times.note
        else AS_DATES
    )


def _seconds(times: Times) -> tuple[Floats, Floats | float]:
    seconds = seconds_of(times.values)
    if times.east is not None:
        return seconds, times.east.to_numpy()
    if isinstance(times.values.dtype, pd.DatetimeTZDtype):
        return seconds, np.round(seconds_of(times.values.dt.tz_localize(None)) - seconds)
    return seconds, np.nan
