"""How long a column may hold one value: a frozen sensor, a stuck switch, a state never seen."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cali.arrays import Floats, Ints, Mask
from cali.series.axis import LONGEST_GAP
from cali.series.signals import HAS_ROW, Signals

SHORTEST_DWELL_LIMIT = 6  # readings, for which any combination of known states may last
UNSEEN_STATE_LIMIT = 1 / 9  # the limit of a state that the reference never had
FEW_RUNS = 16  # with so many in the reference, the limit is three times the longest
RESTING_RUNS = 3  # long runs at one value make it a resting value
MOST_COMBINATIONS = 4096
USUAL_RUNS = 0.95


@dataclass(frozen=True)
class Dwell:
    """Limits, in readings.

    Attributes
    ----------
    limits : array
        Of a state, one for each of its values and one for all others. A sensor has just one.
    resting : array
        The values at which a sensor may rest. It also may at the first or last, and beyond.
    parents, joint : the states that a state follows, and its limits by its value and theirs
    """

    limits: Floats
    resting: Floats
    parents: tuple[int, ...]
    joint: Floats

    @classmethod
    def learn(
        cls,
        layout: Signals,
        signals: Floats,
        j: int,
        parents: Sequence[int],
        resting: Floats,
        robust: bool,
    ) -> Dwell:
        none = np.zeros(0)
        if j in layout.flags:
            return cls(np.full(_sizes(layout, [j])[0], np.inf), none, (), none)
        if layout.measured[j]:
            runs = _Runs(signals[j], signals[HAS_ROW])
            lengths = runs.lengths[~_rests(runs.values, resting)]
            return cls(
                np.array([_limit(lengths, robust) if len(lengths) else np.inf]), resting, (), none
            )
        is_recorded = [not np.isnan(signals[k]).all() for k in (j, *parents)]
        parents = [
            k for k, known in zip(parents, is_recorded[1:], strict=True) if known and is_recorded[0]
        ]
        while np.prod(_sizes(layout, [j, *parents]), dtype=float) > MOST_COMBINATIONS:
            parents = parents[:-1]
        limits = _state_limits(layout, signals, [j], UNSEEN_STATE_LIMIT, robust)
        if (limits == UNSEEN_STATE_LIMIT).all():  # it was never recorded
            limits[:] = np.inf
        joint = (
            _state_limits(layout, signals, [j, *parents], SHORTEST_DWELL_LIMIT, robust)
            if parents
            else none
        )
        return cls(limits, none, tuple(parents), joint)

    def marks(self, layout: Signals, signals: Floats, j: int) -> Floats:
        """By the column alone. As elsewhere, 1 is the limit."""
        if not layout.measured[j]:
            runs = _Runs(combinations(layout, signals, [j]), signals[HAS_ROW])
            return runs.marks(self.limits[runs.values.astype(np.int64)])
        z = signals[j]
        if np.count_nonzero((z[1:] == z[:-1]) | np.isnan(z[1:])) < self.limits[0] / 2:
            return np.zeros(len(z))
        runs = _Runs(z, signals[HAS_ROW])
        limits = np.where(
            _rests(runs.values, self.resting) | (runs.lengths == 1), np.inf, self.limits
        )
        marks = runs.marks(limits)
        marks[runs.slots[runs.starts]] = 0  # the first reading was still a real one
        return marks

    def joint_marks(self, layout: Signals, signals: Floats, j: int) -> Floats:
        runs = _Runs(combinations(layout, signals, [j, *self.parents]), signals[HAS_ROW])
        return runs.marks(self.joint[runs.values.astype(np.int64)])


def resting_values(z: Floats, has_row: Floats) -> Floats:
    """The ends of its range, and what it holds for long again and again: a floor, or "off"."""
    runs = _Runs(z, has_row)
    if len(runs.values) == 0:
        return np.zeros(1)
    values, counts = np.unique(runs.values[runs.lengths > SHORTEST_DWELL_LIMIT], return_counts=True)
    return np.unique([runs.values.min(), *values[counts >= RESTING_RUNS], runs.values.max()])


class _Runs:
    """Of equal readings. A few missing rows end none, but a long pause does."""

    def __init__(self, z: Floats, has_row: Floats) -> None:
        self.n_slots, self.slots = len(z), np.flatnonzero(~np.isnan(z))
        readings, parts = z[self.slots], np.cumsum(np.isnan(has_row))[self.slots]
        after_gap = np.diff(parts, prepend=-LONGEST_GAP) >= LONGEST_GAP
        self.starts = np.flatnonzero(after_gap | (np.diff(readings, prepend=np.nan) != 0))
        self.values, self.lengths = (
            readings[self.starts],
            np.diff(self.starts, append=len(readings)),
        )
        opening = after_gap[self.starts]
        self.cut_off = opening | np.r_[opening[1:], True][: len(opening)]

    def marks(self, limits: Floats) -> Floats:
        marks = np.zeros(self.n_slots)
        if len(self.slots):
            ratios = np.repeat(np.sqrt(self.lengths / limits), self.lengths)
            between = np.minimum(ratios, np.r_[ratios[1:], 0])
            marks[self.slots[0] :] = np.repeat(between, np.diff(self.slots, append=self.n_slots))
            marks[self.slots] = ratios
        return marks


def _rests(values: Floats, resting: Floats) -> Mask:
    return np.asarray((values <= resting[0]) | (values >= resting[-1]) | np.isin(values, resting))


def _sizes(layout: Signals, columns: Sequence[int]) -> list[int]:
    return [len(layout.columns[j].atoms) + 1 for j in columns]


def combinations(layout: Signals, signals: Floats, columns: Sequence[int]) -> Floats:
    """One number for each. A parent in an unknown state is its own finding, and counts as a gap."""
    combined = np.zeros(signals.shape[1])
    for j in columns:
        atoms, z = layout.columns[j].atoms, signals[j]
        places = np.searchsorted(atoms, z)
        other = len(atoms) + 0 * z if j == columns[0] else np.nan
        known = np.r_[atoms, np.nan][places] == z
        combined = combined * (len(atoms) + 1) + np.where(known, places, other)
    return combined


def _state_limits(
    layout: Signals, signals: Floats, columns: Sequence[int], unseen: float, robust: bool
) -> Floats:
    runs = _Runs(combinations(layout, signals, columns), signals[HAS_ROW])
    limits = np.full(int(np.prod(_sizes(layout, columns))), unseen, float)
    for value in np.unique(runs.values).tolist():
        lengths, cut_off = (it[runs.values == value] for it in (runs.lengths, runs.cut_off))
        is_other = len(columns) == 1 and value == len(limits) - 1
        if cut_off.all() and not (robust and is_other):  # it was never seen to begin and end
            limits[int(value)] = np.inf
        elif not robust or len(lengths) >= RESTING_RUNS or (len(columns) == 1 and not is_other):
            limits[int(value)] = _limit(lengths, robust)
    return limits


def _limit(lengths: Ints, robust: bool) -> float:
    longest = np.quantile(lengths, USUAL_RUNS, method="lower") if robust else lengths.max()
    return float(longest * (2 + FEW_RUNS / len(lengths)) + SHORTEST_DWELL_LIMIT)
