"""Where a log's rows lie along the horizontal axis, and how that axis is marked."""

from __future__ import annotations

from functools import cached_property

import numpy as np
import pandas as pd

from cali.arrays import Floats, Ints
from cali.inputs.dates import DAY
from cali.report.moments import moment
from cali.report.ruler import Ruler
from cali.results.log import LogExplanation
from cali.series.axis import is_dated, tracks_of

MONTH = 30 * DAY
LEAST_CONTEXT = 30  # rows shown on each side of an episode
_CLOCK_STEPS = [unit * n for unit in (1, 60) for n in (1, 2, 5, 10, 15, 30)]
_CLOCK_STEPS += [3600 * n for n in (1, 2, 3, 6, 12)] + [DAY * n for n in (1, 2, 4, 7, 14)]


class TimeAxis:
    """Rows are counted by their *place*: their rank in the order of series and time.

    Attributes
    ----------
    order, places : array, rows
        The row at each place, and the place of each row.
    x : array, rows
        At each place, the seconds of a time, a time that is a number, or else the place itself.
    zone : str or None
        What to call the clock, if the times name one.
    """

    def __init__(self, explanation: LogExplanation) -> None:
        self.order = np.asarray(explanation.order)
        self.places = np.empty_like(self.order)
        self.places[self.order] = np.arange(len(self.order))
        time, series = explanation.time, explanation.series
        self._index = explanation.scores.index if time is None else None
        self._is_clock = time is not None and is_dated(time)
        self.x: Floats = np.arange(len(self.order), dtype=float)
        self._east = np.zeros(len(self.order))  # of the local clock, in seconds from UTC
        if time is not None:
            (track,) = tracks_of(time.to_frame("time"), "time", None)
            at = np.argsort(track.rows)[self.order]
            self.x, self._east = track.seconds[at], (track.local - track.seconds)[at].round()
        zone = getattr(getattr(time, "dtype", None), "tz", None)
        self.zone = str(zone) if zone else "local time" if self._east.any() else None
        codes = np.zeros(len(self.order)) if series is None else pd.factorize(series)[0][self.order]
        self._bounds = np.r_[0, np.flatnonzero(np.diff(codes)) + 1, len(codes)]

    def series_of(self, row: int) -> slice:
        """The places of the series that a row is in."""
        k = int(np.searchsorted(self._bounds, self.places[row], side="right"))
        return slice(int(self._bounds[k - 1]), int(self._bounds[k]))

    def around(self, rows: Ints) -> slice:
        """The places of an episode and of what came before and after it in its series."""
        first, last = self.places[rows[[0, -1]]].tolist()
        whole, context = self.series_of(rows[0]), max(LEAST_CONTEXT, (last - first) // 2)
        return slice(max(first - context, whole.start), min(last + 1 + context, whole.stop))

    def ticks(self, across: Ruler, most: int) -> list[tuple[float, str]]:
        """Each with its place. After a cut, the first tells where the log goes on."""
        marks: list[tuple[float, float]] = []  # a time, and the step that it is a multiple of
        for low, high in across.stretches.tolist():
            room = most * across.share(low, high) or most
            if across.cuts:
                marks.append((low, DAY if room < 3 and self._is_new_day(low, marks) else 60))
            if room >= 3 or not across.cuts:
                marks += self._round_times(low, high, int(room + 0.5))
        ticks: list[tuple[float, str]] = []
        before = None
        for x, step in marks:
            place = round(float(across(x)), 2)
            if across.cuts and ticks and place - ticks[-1][0] < across.width / most:
                continue
            if self._is_clock:
                time = self._local(x)
                ticks.append((place, _clock_text(time, step, before, self._spans_years)))
                before = time
            elif self._index is None:
                ticks.append((place, moment(x)))
            elif x == int(x) and 0 <= x < len(self.order):
                ticks.append((place, moment(self._index[self.order[int(x)]])[:20]))
        return ticks

    @cached_property
    def _spans_years(self) -> bool:
        return self._local(self.x.min()).year != self._local(self.x.max()).year

    @cached_property
    def _clock_changes(self) -> tuple[Floats, Floats]:
        """The time from which each offset holds, and that offset."""
        by_time = np.argsort(self.x, kind="stable")
        changes = by_time[np.diff(self._east[by_time], prepend=np.inf) != 0]
        return self.x[changes], self._east[changes]

    def _east_at(self, x: float) -> float:
        times, offsets = self._clock_changes
        return float(offsets[max(int(np.searchsorted(times, x, side="right")) - 1, 0)])

    def _local(self, x: float) -> pd.Timestamp:
        return pd.Timestamp(round(x + self._east_at(x)), unit="s")

    def _is_new_day(self, x: float, marks: list[tuple[float, float]]) -> bool:
        if not (self._is_clock and marks):
            return self._is_clock and bool(np.ptp(self.x) > DAY)
        return self._local(x).date() != self._local(marks[-1][0]).date()

    def _round_times(self, low: float, high: float, most: int) -> list[tuple[float, float]]:
        if not self._is_clock:
            return [(x, 0) for x in round_values(low, high, most)]
        step = next((step for step in _CLOCK_STEPS if (high - low) / step <= most), None)
        if step is None:
            months = int(np.ceil((high - low) / MONTH / most))
            days = pd.date_range(self._local(low).ceil("D"), self._local(high), freq=f"{months}MS")
            return [(t.timestamp() - self._east_at(t.timestamp()), MONTH) for t in days]
        # Round on the local clock, on either side of a change to summer time.
        times = [
            x
            for east in np.unique(self._clock_changes[1]).tolist()
            for x in np.arange(np.ceil((low + east) / step) * step - east, high + 1e-3, step)
            if self._east_at(x) == east
        ]
        return [(float(x), step) for x in sorted(times)]


def _clock_text(time: pd.Timestamp, step: float, before: pd.Timestamp | None, years: bool) -> str:
    """With as much of the date as the tick before it does not tell."""
    if step >= MONTH:
        return f"{time:%b %Y}"
    clock = "" if step >= DAY else f"{time:%H:%M}" if step >= 60 else f"{time:%H:%M:%S}"
    date = f"{time.day} {time:%b} " * (before is None or time.date() != before.date() or not clock)
    year = f"{time.year} " * (years and (before is None or time.year != before.year))
    return (date + year + clock).strip()


def round_values(low: float, high: float, most: int) -> list[float]:
    """Multiples of 1, 2 or 5 times a power of ten, within the limits."""
    rough = (high - low) / most
    if not rough > 1e-13 * max(abs(low), abs(high), 1e-280):
        return [low]
    power = 10.0 ** np.floor(np.log10(rough))
    step = next(power * n for n in (1, 2, 5, 10, 20) if power * n >= rough)
    return [float(step * k) for k in range(int(np.ceil(low / step)), int(high // step) + 1)]
