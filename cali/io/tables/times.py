"""Finding and reading the time of each row of a log."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from cali.arrays import Ints
from cali.errors import InputError, name_list
from cali.inputs.dates import DAY
from cali.inputs.text import kinds
from cali.inputs.text.kinds import TextColumn
from cali.inputs.text.respelling import respelled_column
from cali.io.tables.cells import Cells, excerpt
from cali.io.tables.formulas import ADVICE, unsaved_formulas
from cali.io.tables.options import ReadOptions
from cali.io.tables.stamps import is_clock, parse_clock, parse_stamps

SNIFFED_ROWS = 2_000  # rows that tell what a column holds
UNIX_TIME = "was read as Unix time"
_TIME_NAME = re.compile(r"(unix|epoch)?(ts|t(ime)?stamp|datetime|time|epoch)(utc|s|ms|us|ns)?")
_OF_READING = {"sourcetimestamp", "sourcetime", "lastchanged"}  # and not of its arrival
_EPOCH_UNITS = {"s": 1.0, "ms": 1e3, "us": 1e6, "ns": 1e9}


@dataclass(frozen=True)
class Times:
    """Each row's time, as datetimes or numbers.

    `fault` says why they cannot serve a log. It is no error yet: a plain table does without them.
    `east` has the offsets from UTC in seconds if they differ, and `values` are then in UTC.
    """

    columns: tuple[str, ...]
    values: pd.Series
    note: str = ""
    fault: str = ""
    east: pd.Series | None = None

    @property
    def name(self) -> str:
        return " ".join(self.columns)

    def take(self, rows: Ints) -> "Times":
        east = None if self.east is None else self.east.iloc[rows].reset_index(drop=True)
        return replace(self, values=self.values.iloc[rows].reset_index(drop=True), east=east)

    def delayed(self, seconds: np.ndarray) -> "Times":
        if not seconds.any():
            return self
        if self.values.dtype.kind != "M":
            return replace(self, values=(self.values + seconds).round(9))
        delays = pd.to_timedelta(np.round(seconds * 1e6), unit="us").as_unit("us")
        return replace(self, values=self.values + delays)

    def on_local_clock(self) -> pd.Series:
        """The times for a model. Only ISO 8601 text can hold an offset for each row."""
        if self.east is None:
            return self.values
        local = self.values.dt.tz_localize(None) + pd.to_timedelta(self.east, unit="s")
        unit = "us" if local.dt.microsecond.any() else "s"
        clock = pa.array(local.to_numpy().astype(f"datetime64[{unit}]")).cast(pa.string())
        offsets = {east: _offset_text(east) for east in self.east.unique()}
        return pd.Series(clock.to_pandas() + self.east.map(offsets))


def plain_name(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


def glance(cells: Cells, options: ReadOptions) -> dict[str, TextColumn]:
    """Every column, by an even sample of its first rows."""
    chunk = next(columns for columns in cells.chunks() if len(columns[0]))
    rows = np.arange(0, len(chunk[0]), len(chunk[0]) // SNIFFED_ROWS + 1)
    return {
        name: TextColumn(name, pa.chunked_array([text.take(rows)]), options.missing)
        for name, text in zip(cells.names, chunk, strict=True)
    }


def find_time(
    seen: dict[str, TextColumn],
    named: Sequence[str] = (),
    analysed: Collection[str] = (),
    is_long: bool = False,
) -> list[tuple[str, ...]]:
    """The columns that could be the time. A date and a time of day count as one."""
    if len(named) > 2:
        raise InputError(f"--time takes one column, or a date and a time, not {name_list(named)}.")
    free = {name: c for name, c in seen.items() if c.n_present and name not in analysed}
    clocks = [name for name, column in free.items() if _holds_clock(column)]
    dates = [name for name, column in free.items() if name not in clocks and column.holds_dates()]
    if len(named) == 2:
        return [tuple(sorted(named, key=lambda name: name in clocks))]
    if len(dates) == len(clocks) == 1 and {*named} <= {*dates, *clocks}:
        if all(re.fullmatch(r"[^:]*( 00:00:00[.0]*)?", text) for text in free[dates[0]].sample):
            return [(dates[0], clocks[0])]
        return [(named[0] if named else dates[0],)]
    if named:
        return [(named[0],)]
    # Durations are spelled like times of day, but do not rise from row to row.
    found = dates + [name for name in clocks if _rises(parse_clock(pa.array(free[name].sample)))]
    found = found or [name for name, column in free.items() if _counts_time(column, is_long)]
    return [(name,) for name in [n for n in found if plain_name(n) in _OF_READING] or found]


def read_times(cells: Cells, rows: Ints, columns: tuple[str, ...], options: ReadOptions) -> Times:
    texts = [
        TextColumn(name, cells.column(cells.names.index(name)).take(rows), options.missing)
        for name in columns
    ]
    first, text = texts[0], texts[0].text.combine_chunks()
    if len(texts) == 2:
        day = pc.replace_substring_regex(text, r" 00:00:00[.0]*$", "")
        text = pc.binary_join_element_wise(day, texts[1].text.combine_chunks(), " ")
    if len(texts) == 1 and _holds_clock(first):
        times = _from_clock(columns, parse_clock(text))
    elif len(texts) == 2 or first.holds_dates():
        times = _from_dates(columns, text, options.date_order)
    else:
        times = _from_numbers(columns, first.read_numbers(options.decimal).values)
    if len(bad := np.flatnonzero(times.values.isna())):
        for name in columns:
            if fault := unsaved_formulas(cells, name, rows):
                return replace(times, fault=f"{fault} {ADVICE}")
        written = " ".join(column.trimmed[int(bad[0])].as_py() for column in texts).strip()
        others = f" (the first of {len(bad):,} such rows)" * (len(bad) > 1)
        return replace(
            times,
            fault=f"Every row of a log needs a time, but {cells.place(rows[bad[0]])} has "
            f"{excerpt(written) if written else 'none'} in {name_list(columns)}{others}. Write it "
            "like 2025-03-01 14:30 or as a number, or remove the row.",
        )
    return times


def _offset_text(east: float) -> str:
    hours, minutes = divmod(round(abs(east) / 60), 60)
    return f"{'-' if east < 0 else '+'}{hours:02}:{minutes:02}"


def _holds_clock(column: TextColumn) -> bool:
    sample = column.sample[:: len(column.sample) // 100 + 1]
    return sum(map(is_clock, sample)) > 0.8 * len(sample)


def _rises(values: pd.Series) -> bool:
    return bool((values.diff().iloc[1:] >= 0).mean() > 0.9)


def _counts_time(column: TextColumn, is_long: bool) -> bool:
    """Numbers are a time by their name and their order: a trip's `time` is a measurement.

    Beside the tags and values of a long export, the name is enough.
    """
    if not column.may_hold_numbers():
        return False
    values = column.read_numbers(None).values
    if column.why_not_numbers(values) == kinds.DATES:
        return True
    if not _TIME_NAME.fullmatch(plain_name(column.name)) or column.n_distinct < 2:
        return False
    repeats = column.n_distinct <= column.n_present / 2
    return is_long or _epoch_unit(values) is not None or (repeats and _rises(pd.Series(values)))


def _epoch_unit(values: np.ndarray) -> str | None:
    low, high = pd.Series(values).agg(["min", "max"])
    return next((u for u, per in _EPOCH_UNITS.items() if 9e8 < low / per <= high / per < 4e9), None)


def _from_numbers(columns: tuple[str, ...], values: np.ndarray) -> Times:
    if (unit := _epoch_unit(values)) is None:
        note = (
            f"{columns[0]!r} was read as plain numbers. If they are a spreadsheet's days, format "
            "them as dates to have dates in the results."
        )
        may_be_days = bool(((values > 30_000) & (values < 60_000)).all())
        return Times(columns, pd.Series(values), note * may_be_days)
    times = pd.to_datetime(pd.Series(values / _EPOCH_UNITS[unit] * 1e6).round(), unit="us")
    return Times(columns, times, f"{columns[0]!r} {UNIX_TIME}, and is shown in UTC.")


def _from_clock(columns: tuple[str, ...], seconds: pd.Series) -> Times:
    midnights = (seconds.diff() < -DAY / 2).cumsum()
    note = f"{columns[0]!r} has no date, so times are shown as seconds since the first midnight."
    return Times(columns, seconds + DAY * midnights, note)


def _from_dates(columns: tuple[str, ...], text: pa.Array, order: str | None) -> Times:
    with suppress(pa.ArrowInvalid):  # the usual spelling, read many times faster
        return Times(columns, text.cast(pa.timestamp("us")).to_pandas())
    coded = text.dictionary_encode()
    if not len(coded.dictionary):
        return Times(columns, pd.Series(np.full(len(text), np.nan)))
    stamps, codes = (
        parse_stamps(respelled_column(coded.dictionary), order),
        coded.indices.fill_null(-1).to_numpy(),
    )
    times = Times(columns, stamps.values.reindex(codes).reset_index(drop=True))
    if stamps.east is not None:
        times = replace(times, east=stamps.east.reindex(codes).reset_index(drop=True))
    if stamps.rival is None:
        return times
    days, rivals = stamps.values.dt.date, stamps.rival.dt.date
    k = int(((days != rivals) & days.notna()).to_numpy().argmax())
    doubt = (
        f"{excerpt(coded.dictionary[k].as_py())} in {name_list(columns)} could be "
        f"{days[k]:%d %B %Y} or {rivals[k]:%d %B %Y}"
    )
    advice = "Say which with --date-order dmy, mdy or ymd."
    if days.nunique() == 1:
        return replace(
            times, note=f"{doubt}. It is shown as the first; no finding depends on it. {advice}"
        )
    return replace(times, fault=f"{doubt}, and the other dates do not tell. {advice}")
