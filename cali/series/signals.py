"""The numbers that the predictions read: each column, its categories, and the calendar."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from cali.arrays import Floats, Ints, Mask
from cali.inputs.dates import DAY
from cali.inputs.quality import flags_among, is_opc, is_quality_word
from cali.model.encodings.columns import Column
from cali.model.robust import median
from cali.series.axis import Track

MOST_INDICATORS = 12
MOST_STATES = 3  # a column of numbers with more values is a reading
NO_COLUMN = -1
DAY_PHASE, WEEK_PHASE, HAS_ROW = -3, -2, -1  # the last signals
SMALLEST_SD = 1e-3  # standard units
FEWEST_RISES, RISES_PER_RESTART = 20, 10


@dataclass(frozen=True)
class Signals:
    """Signal j is column j in standard units. Indicators of levels, daily waves and phases follow.

    Attributes
    ----------
    daily : bool
        Whether there are waves.
    step : float
        The seconds between rows, if there is a calendar, which is then on the local clock.
    counters : by column
        The usual increment. Such a column's signal is its increment, in this unit.
    flags : by column of quality flags
        Its sensor, or NO_COLUMN, and its usual value.
    """

    columns: Sequence[Column]
    daily: bool
    step: float = 0.0
    counters: dict[int, float] = field(default_factory=dict)
    flags: dict[int, tuple[int, float]] = field(default_factory=dict)

    @cached_property
    def _indicators(self) -> list[tuple[int, int]]:
        sizes = [min(len(column.levels or ()), MOST_INDICATORS) for column in self.columns]
        return [(j, level) for j, size in enumerate(sizes) for level in range(size == 2, size)]

    @cached_property
    def owners(self) -> Ints:
        levels, others = [j for j, _ in self._indicators], 4 * self.daily - DAY_PHASE
        return np.array([*range(len(self.columns)), *levels, *[NO_COLUMN] * others])

    @cached_property
    def informative(self) -> Mask:
        """The signals that can serve to predict. The position of a level cannot, and a quality
        flag would explain away the fault that it marks."""
        own = [c.levels is None and (c.continuous or len(c.atoms) > 1) for c in self.columns]
        informative = np.array(own + [True] * (len(self.owners) - len(own)))
        informative[DAY_PHASE:] = False
        return informative & ~np.isin(self.owners, list(self.flags))

    @cached_property
    def measured(self) -> Mask:
        """The columns that are readings, rather than states, categories or constants."""
        return np.array([is_reading(c) and j not in self.flags for j, c in enumerate(self.columns)])

    @cached_property
    def floors(self) -> Floats:
        """By signal, the standard deviation that its rounding gives it."""
        steps = np.zeros(len(self.owners))
        for j, column in enumerate(self.columns):
            coarse = len(column.atoms) > 1 and not column.continuous
            steps[j] = np.diff(column.atoms).min() if coarse else column.resolution
            steps[j] /= self.counters.get(j, 1) * (1 if self.measured[j] else MOST_INDICATORS)
        return np.maximum(steps / np.sqrt(12), SMALLEST_SD)

    def lay_out(self, values: Floats, track: Track, slots: Ints) -> Floats:
        """Signals × slots, NaN in the slots without a row."""
        signals = np.full((len(self.owners), slots[-1] + 1 if len(slots) else 0), np.nan)
        n_columns = len(self.columns)
        at = slice(None) if len(slots) == signals.shape[1] else slots
        signals[:n_columns, at], signals[HAS_ROW, at] = values.T, 1
        for j, unit in self.counters.items():
            signals[j] = increments(signals[j], signals[HAS_ROW]) / unit
        for line, (j, level) in enumerate(self._indicators, n_columns):
            signals[line, at] = np.where(np.isnan(values[:, j]), np.nan, values[:, j] == level)
        seconds = track.local if self.step else track.seconds
        if self.daily:
            angles = np.outer([1, 2], 2 * np.pi * (seconds % DAY) / DAY)
            signals[DAY_PHASE - 4 : DAY_PHASE, at] = np.vstack([np.sin(angles), np.cos(angles)])
        if self.step:
            days = (seconds + self.step / 2) / DAY
            signals[DAY_PHASE, at], signals[WEEK_PHASE, at] = days % 1, days / 7 % 1
        return signals


def is_reading(column: Column) -> bool:
    return column.levels is None and (column.continuous or len(column.atoms) > MOST_STATES)


def increments(totals: Floats, has_row: Floats) -> Floats:
    """From each reading to the next; NaN at a restart, and across missing rows.

    A fall that is soon taken back in one leap is no restart: the readings between are wrong.
    """
    known, found = np.flatnonzero(~np.isnan(totals)), np.full(len(totals), np.nan)
    z = totals[known]
    rises = np.diff(z)
    unknown = rises < 0
    for fall in np.flatnonzero(unknown).tolist():
        after = z[fall + 1 : fall + RISES_PER_RESTART] - z[fall]
        back = int((after >= 0).argmax())
        was_spike = fall > 0 and z[fall + 1] >= z[fall - 1]
        if back and not was_spike and 2 * after[back - 1] < after[0]:
            rises[fall : fall + back], unknown[fall : fall + back] = after[:back], False
            unknown[fall + back] = True
    unknown |= np.diff(np.cumsum(np.isnan(has_row))[known]) > 0
    found[known[1:]] = np.where(unknown, np.nan, rises)
    return found


def find_counters(columns: Sequence[Column], values: Floats) -> dict[int, float]:
    """The columns that only rise, but for a rare long fall."""
    counters = {}
    for j, z in enumerate(values.T):
        moves = np.diff(z[~np.isnan(z)])
        rises, falls = moves[moves > 0], -moves[moves < 0]
        often = len(rises) >= max(FEWEST_RISES, RISES_PER_RESTART * len(falls))
        if often and is_reading(columns[j]) and not columns[j].circle:
            unit = median(rises)
            if len(falls) == 0 or median(falls) > RISES_PER_RESTART / 2 * unit:
                counters[j] = unit
    return counters


def find_flags(
    names: Sequence[Hashable], columns: Sequence[Column], values: Floats
) -> dict[int, tuple[int, float]]:
    """Quality flags go by their words, or are named after a sensor."""
    sensors = {name: j for j, name in enumerate(names) if is_reading(columns[j])}
    named, flags = flags_among(names, sensors), {}
    for j, (name, column) in enumerate(zip(names, columns, strict=True)):
        sensor = sensors[named[name]] if name in named else NO_COLUMN
        words = {str(level).lower() for level in column.levels or ()}
        known = values[~np.isnan(values[:, j]), j]
        in_words = len(words) > 1 and all(map(is_quality_word, words))
        in_words |= is_opc(name, column.point_masses.tolist())
        if len(known) and not column.continuous and (sensor != NO_COLUMN or in_words):
            distinct, counts = np.unique(known, return_counts=True)
            flags[j] = sensor, float(distinct[counts.argmax()])
    return flags
