"""Where a log's rows lie along the horizontal axis, and how that axis is marked."""

from __future__ import annotations

import numpy as np
import pandas as pd

from cali.arrays import Floats, Ints
from cali.report.episodes import moment
from cali.results.log import LogExplanation

DAY = 86_400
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
    """

    def __init__(self, explanation: LogExplanation) -> None:
        self.order = np.asarray(explanation.order)
        self.places = np.empty_like(self.order)
        self.places[self.order] = np.arange(len(self.order))
        time, series = explanation.time, explanation.series
        self._index = explanation.scores.index if time is None else None
        self._is_clock = time is not None and time.dtype.kind == "M"
        self._zone = getattr(getattr(time, "dtype", None), "tz", None)
        if time is None:
            self.x: Floats = np.arange(len(self.order), dtype=float)
        else:
            if time.dtype.kind in "Mm":
                zero = pd.Timestamp(0, tz=self._zone) if self._is_clock else pd.Timedelta(0)
                time = (time - zero).dt.total_seconds()
            self.x = time.to_numpy(dtype=float)[self.order]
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

    def ticks(self, low: float, high: float, most: int) -> list[tuple[float, str]]:
        if self._is_clock:
            return self._clock_ticks(low, high, most)
        values = round_values(low, high, most)
        if self._index is None:
            return [(x, moment(x)) for x in values]
        places = [int(x) for x in values if x == int(x) and 0 <= x < len(self.order)]
        return [(x, moment(self._index[self.order[x]])[:20]) for x in places]

    def _clock_ticks(self, low: float, high: float, most: int) -> list[tuple[float, str]]:
        first = pd.Timestamp(round(low), unit="s", tz=self._zone)
        last = pd.Timestamp(round(high), unit="s", tz=self._zone)
        step = next((step for step in _CLOCK_STEPS if (high - low) / step <= most), None)
        if step is None:
            months = int(np.ceil((high - low) / (30 * DAY) / most))
            start = first.replace(day=1, hour=12, minute=0, second=0)
            days = pd.date_range(start, last, freq=f"{months}MS")
            return [(t.timestamp(), f"{t:%b %Y}") for t in days if t >= first]
        east = (first.utcoffset() or pd.Timedelta(0)).total_seconds()
        ticks, day = [], None
        for x in np.arange(np.ceil((low + east) / step) * step - east, high + 1e-3, step).tolist():
            time = pd.Timestamp(round(x), unit="s", tz=self._zone)
            clock = "" if step >= DAY else f"{time:%H:%M}" if step >= 60 else f"{time:%H:%M:%S}"
            date = f"{time.day} {time:%b} " * (time.date() != day)
            ticks.append((x, (date + clock).strip()))
            day = time.date()
        return ticks


def round_values(low: float, high: float, most: int) -> list[float]:
    """Multiples of 1, 2 or 5 times a power of ten, within the limits."""
    rough = (high - low) / most
    if not rough > 1e-13 * max(abs(low), abs(high), 1e-280):
        return [low]
    power = 10.0 ** np.floor(np.log10(rough))
    step = next(power * n for n in (1, 2, 5, 10, 20) if power * n >= rough)
    return [float(step * k) for k in range(int(np.ceil(low / step)), int(high // step) + 1)]
