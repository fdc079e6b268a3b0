"""Columns that wrap around, such as headings and times of day, laid out on a line."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cali.arrays import Floats

PERIODS = (360.0, 2 * np.pi, 24.0)
SCREENED_ANGLES = 1000
N_SECTORS = 24
FEWEST_ANGLES = 24
ALIGNED = 0.7  # the mean resultant length of two columns' difference, from which they share a turn
STRAYS = 0.02  # the share of values that may lie off the circle, being errors


@dataclass(frozen=True)
class Circle:
    """Values run from `start` over one `period`, and are modelled within half of it of `middle`.

    Columns of one `group` point the same way, up to their middles. A row's values in them are
    unrolled together, so that the cut never falls between them.
    """

    period: float
    start: float
    middle: float
    group: int | None = None

    def holds(self, values: Floats) -> np.ndarray:
        return np.asarray(np.abs(values - self.start - self.period / 2) <= 0.501 * self.period)

    def unroll(self, values: Floats, turned: Floats | float = 0.0) -> Floats:
        """Values off the circle stay what they are, to be found."""
        turns = np.round((self.middle + turned - values) / self.period)
        return np.where(self.holds(values), values + self.period * turns, values)

    def roll(self, values: Floats) -> Floats:
        return np.asarray(self.start + np.mod(values - self.start, self.period))


def find_circles(numbers: Sequence[Floats]) -> list[Circle | None]:
    """A column is an angle if it fills a period, and either crowds its ends or follows another."""
    circles = {j: c for j, values in enumerate(numbers) if (c := _spanned(values)) is not None}
    found: list[Circle | None] = [None] * len(numbers)
    table = np.array(numbers if circles else [])
    periods = {circle.period for circle in circles.values()}
    phases = {period: _sampled_phases(table, period) for period in periods}
    for j, circle in circles.items():
        if found[j] is not None:
            continue
        counts = _sector_counts(numbers[j], circle)
        # The cut goes through the emptiest quarter.
        crowding = sum(np.roll(counts, step) * (4 - abs(step)) for step in range(-3, 4))
        cut = (np.argmin(crowding) + 0.5) * circle.period / N_SECTORS
        leader = replace(circle, middle=float(circle.start + cut + circle.period / 2))
        for k in _candidates(table, phases[circle.period], j, circle.period):
            # A column that follows an angle is one, even if it seldom reaches the seam.
            other = circles.get(k, circle)
            if k != j and found[k] is None and other.period == circle.period:
                offset = _offset(numbers[j], numbers[k], leader, other)
                if offset is not None:
                    found[j] = replace(leader, group=j)
                    found[k] = replace(other, middle=leader.middle + offset, group=j)
        if found[j] is None and min(counts[0], counts[-1]) > 3 * (counts.min() + 1):
            found[j] = leader
    return found


def unroll_together(values: Floats, circles: Sequence[Circle]) -> Floats:
    """Unroll each row of a group around its most central value, which one error cannot move."""
    period, middles = circles[0].period, np.array([circle.middle for circle in circles])
    turned = np.mod(values - middles + period / 2, period) - period / 2
    apart = np.abs(turned[:, :, None] - turned[:, None])
    distances = np.nansum(np.minimum(apart, period - apart), axis=2)
    central = np.where(np.isnan(turned), np.inf, distances.round(9)).argmin(axis=1)
    around = np.nan_to_num(turned[np.arange(len(values)), central])
    return np.column_stack([c.unroll(x, around) for c, x in zip(circles, values.T, strict=True)])


def _sampled_phases(table: Floats, period: float) -> np.ndarray:
    """Unit vectors, and 0 in the gaps."""
    sample = table[:, :: table.shape[1] // SCREENED_ANGLES + 1]
    return np.asarray(np.exp(2j * np.pi * np.nan_to_num(sample) / period) * ~np.isnan(sample))


def _candidates(table: Floats, phases: np.ndarray, j: int, period: float) -> list[int]:
    """The columns that roughly turn with column j, and somewhere lie most of a turn further off."""
    together = np.count_nonzero(phases[:, phases[j] != 0], axis=1)
    aligned = np.flatnonzero(np.abs(phases @ phases[j].conj()) >= 0.85 * ALIGNED * together)
    apart = table[aligned] - table[j]
    ranges = np.fmax.reduce(apart, axis=1) - np.fmin.reduce(apart, axis=1)
    return list(aligned[ranges >= 0.75 * period].tolist())


def _spanned(values: Floats) -> Circle | None:
    present = values[~np.isnan(values)]
    if len(present) < 2 * FEWEST_ANGLES:
        return None
    span = np.ptp(present)
    for period in (period for period in PERIODS if span > 0.75 * period):
        for start in (0.0, -period / 2):
            circle = Circle(period, start, start + period / 2)
            if circle.holds(present).mean() >= 1 - STRAYS and _ends_meet(present, circle):
                return circle
    return None


def _ends_meet(values: Floats, circle: Circle) -> bool:
    """Whether the values nearest to the ends lie at both of them, and do not spill over."""
    distinct, counts = np.unique(values, return_counts=True)
    if len(distinct) < FEWEST_ANGLES:
        return False
    places = (distinct - circle.start) / circle.period
    distances = np.minimum(np.abs(places), np.abs(1 - places))
    nearest = np.argsort(distances)[:FEWEST_ANGLES]
    nearest = nearest[distances[nearest] < 1 / 8]
    ends = np.where(circle.holds(distinct[nearest]), places[nearest] > 0.5, 2)
    early, late, beyond = np.bincount(ends, counts[nearest], minlength=3)
    return bool(beyond <= 1 and min(early, late) >= max(2, 0.1 * max(early, late)))


def _sector_counts(values: Floats, circle: Circle) -> np.ndarray:
    sectors = (values[circle.holds(values)] - circle.start) * (N_SECTORS / circle.period)
    return np.bincount(sectors.astype(int).clip(0, N_SECTORS - 1), minlength=N_SECTORS)


def _offset(first: Floats, second: Floats, circle: Circle, other: Circle) -> float | None:
    """The usual angle from the first column to the second, if they turn together."""
    both = circle.holds(first) & other.holds(second)
    strays = ~other.holds(second) & ~np.isnan(second)
    if both.sum() < FEWEST_ANGLES or strays.mean() > STRAYS:
        return None
    from_, to = (np.exp(2j * np.pi * x[both] / circle.period) for x in (first, second))
    resultant = np.mean(to * from_.conj())
    unrelated = abs(from_.mean() * to.mean())  # two narrow columns are aligned by chance
    if abs(resultant) < max(ALIGNED, (1 + unrelated) / 2):
        return None
    offset = float(np.angle(resultant) * circle.period / (2 * np.pi))
    gaps = (second[both] - first[both] - offset) / circle.period
    # Some rows must lie a whole turn apart, or nothing shows that these columns wrap.
    turns = np.round(gaps)[np.abs(gaps - np.round(gaps)) < 1 / 8]
    return offset if (turns != np.median(turns)).sum() >= 2 else None
