"""Finding the rows of a log between a verdict's start and end."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from cali.arrays import Floats, Ints
from cali.errors import InputError
from cali.inputs.dates import DAY, MINUTE
from cali.inputs.frames import holds_numbers
from cali.results.checksums import checksum
from cali.results.log import LogExplanation
from cali.series.axis import is_dated, local_seconds, seconds_of
from cali.verdicts.lines import Line, VerdictLines
from cali.verdicts.retyped import as_moments, as_number, as_text, key_of, lacks_seconds
from cali.verdicts.rows import Labels, NotApplied, numberings

SLACK = 1e-4  # seconds


class SpanFinder:
    """A spreadsheet may drop a time's seconds and blur which is the day. The number of rows and
    their checksum, where the line has them, tell which reading is meant."""

    def __init__(self, result: LogExplanation, verdicts: VerdictLines) -> None:
        self.result, self.verdicts, order = result, verdicts, result.order
        self.series = None if result.series is None else pd.factorize(result.series.iloc[order])
        if result.time is None:
            self.numberings = numberings(result.observed.index, verdicts.counts_lines)
            if verdicts.file_rows is not None:
                self.numberings = [*self.numberings[-1:], Labels(verdicts.file_rows.lines(0))]
        else:
            self.seconds = seconds_of(result.time)[order]
            local = local_seconds(result.time)
            self.local = None if local is None else local[order]

    def rows(self, line: Line, j: int) -> Ints:
        """Their positions, in time order."""
        places, order = self._of_series(line), self.result.order
        spans = {(it[0], it[-1]): order[it] for it in self._between(line, places) if len(it)}
        n_rows, readings = as_number(line["rows"]), self.result.observed.iloc[:, j]
        if "checksum" in line.fields and n_rows >= 1:
            unsure = [order[it] for it in self._runs_of(line, places, int(n_rows))]
            whole = [rows for rows in (*spans.values(), *unsure) if len(rows) == n_rows]
            for rows in whole:
                if checksum(readings.iloc[rows]) == as_text(line["checksum"]):
                    return rows
            if whole:  # or else the user has moved an end, or the log holds only a part
                raise NotApplied("its readings have changed")
        if not spans:
            raise NotApplied("the log has no rows then")
        if len(spans) > 1:
            raise NotApplied("its start and end can be read in two ways")
        return next(iter(spans.values()))

    def _of_series(self, line: Line) -> Ints:
        if self.series is None:
            return np.arange(len(self.result.order))
        codes, names = self.series
        if "series" not in line.fields and len(names) > 1:
            raise InputError(f"The log has several series. In {line.place}, name one in 'series'.")
        wanted = [key_of(line.fields.get("series", name)) == key_of(name) for name in names]
        return np.flatnonzero(np.array(wanted, bool)[codes])

    def _between(self, line: Line, places: Ints) -> Iterator[Ints]:
        if self.result.time is None:
            yield from self._between_labels(line, places)
            return
        for times, start, end in self._readings(line):
            its = times[places]
            yield places[(its >= start - SLACK) & (its <= end + SLACK)]

    def _between_labels(self, line: Line, places: Ints) -> Iterator[Ints]:
        rows = self.result.order[places]
        for labels in self.numberings[: None if "checksum" in line.fields else 1]:
            start, end = (np.isin(rows, labels.find(line[name])) for name in ("start", "end"))
            if start.any() and end.any():
                yield places[start.argmax() : np.flatnonzero(end)[-1] + 1]

    def _runs_of(self, line: Line, places: Ints, n_rows: int) -> Iterator[Ints]:
        """There are several if rows share a time, or if the line's times lack their seconds."""
        if self.result.time is None:
            return
        width = MINUTE if lacks_seconds(line["start"]) else 2 * SLACK
        for times, start, end in self._readings(line):
            its = times[places] + SLACK
            for first in np.flatnonzero((its >= start) & (its < start + width)).tolist():
                if first + n_rows <= len(its) and 0 <= its[first + n_rows - 1] - end < width:
                    yield places[first : first + n_rows]

    def _readings(self, line: Line) -> Iterator[tuple[Floats, float, float]]:
        """The log's times, and the line's start and end on the same clock."""
        time, ends = self.result.time, (line["start"], line["end"])
        assert time is not None
        if not is_dated(time):
            starts, stops = (_as_amount(it, time, self.verdicts.decimal) for it in ends)
            pairs = [(self.seconds, start, end) for start in starts for end in stops]
        else:
            first, last = map(as_moments, ends)
            both = zip(first, last, strict=True) if len(first) == len(last) else None
            whole_day = (DAY - 2 * SLACK) * _is_a_day(line["end"])
            pairs = []
            for start, end in both or ((a, b) for a in first for b in last):
                times = self.seconds if self.local is None else self.local
                if start.tz and end.tz and self.local is not None:
                    times = self.seconds
                else:
                    start, end = start.tz_localize(None), end.tz_localize(None)
                pairs.append((times, start.timestamp(), end.timestamp() + whole_day))
        if not (pairs := [it for it in pairs if it[1] <= it[2]]):
            raise InputError(
                f"In {line.place}, {ends[0]!r} to {ends[1]!r} is no stretch of the log's time, "
                f"which is written like {time.iloc[0] if len(time) else 'a date'}."
            )
        yield from pairs


def _as_amount(cell: Any, time: pd.Series, decimal: str) -> list[float]:
    if not holds_numbers(time) and isinstance(cell, str):
        with suppress(ValueError):
            return [pd.Timedelta(as_text(cell)).total_seconds()]
    return [as_number(cell, decimal)]


def _is_a_day(cell: Any) -> bool:
    return ":" not in cell if isinstance(cell, str) else type(cell) is dt.date
