"""Control limits: how far the windows of a held-out residual stray in the reference."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import ndtri, stdtrit

from cali.arrays import Floats
from cali.model.robust import MAD_TO_SD, median, quantiles
from cali.series.kernels.scan import ENERGY, MEAN, WIDTHS

FALSE_ALARMS = 1.0  # episodes in a thousand healthy rows
MOST_FREEDOM = 30
WIDEST_LIMIT_SDS = 30  # standard deviations: even what wanders does not go that far
TAIL_FACTOR = 1.3  # times the reference's tail; energies, which are skewed, get it once more
HABIT_BLOCKS = 3  # blocks of the reference: what it does in so many is a habit
BULK = 2 / 3  # of the windows are taken to be normal, before the faults are known
ROWS_PER_VALUE = 3  # a reference cannot show what is slower than itself, so it counts for less
MOST_SORTED = 6000
N_BLOCKS = 16
MOST_TAIL_FACTOR = 3  # times that tail, where the blocks of the reference are most unalike
WELL_SAMPLED = 300  # degrees of freedom
TAIL_ROWS = 16  # for each false alarm, in the tails of all columns together


@dataclass(frozen=True)
class Strictness:
    """`robust` limits are for a reference whose faults are still in it."""

    false_alarms: float
    n_columns: int
    robust: bool = False

    @property
    def chance(self) -> float:
        """Of one window, of which a column has about ten that are unalike."""
        return self.false_alarms / 1000 / (10 * max(self.n_columns, 5))

    @property
    def tail(self) -> float:
        """The share of a column's windows in the reference that may lie in its tail."""
        return min(self.false_alarms / 1000 * min(TAIL_ROWS / self.n_columns, 1 / 2), 1 - BULK)


def control_limits(
    z: Floats, floor: float, strictness: Strictness, with_energy: bool
) -> tuple[Floats, float]:
    """(mean, energy) × widths, and the usual size of the residuals, from which energy counts."""
    limits, z = np.full((2, len(WIDTHS)), np.inf), z[~np.isnan(z)]
    limits[MEAN] = window_limits(z, floor, strictness)
    sizes = np.minimum(np.abs(z), limits[MEAN, 0])
    size = median(sizes) * MAD_TO_SD * np.sqrt(2 / np.pi) if strictness.robust else sizes.mean()
    if with_energy:
        limits[ENERGY] = TAIL_FACTOR * window_limits(sizes - size, floor, strictness)
    return limits, float(size)


def window_limits(z: Floats, floor: float, strictness: Strictness) -> Floats:
    """A window's mean is a Student variable, with as many degrees of freedom as the reference
    holds independent values of it. Its limit also lies beyond the reference's own tail."""
    limits, sums = np.full(len(WIDTHS), np.inf), np.r_[0, np.cumsum(z)]
    for w, width in enumerate(WIDTHS):
        if len(z) < 3 * width:
            break
        stride = max(width // 4, 1)
        means = (sums[width:] - sums[:-width])[::stride] / width
        limits[w] = _limit(means, floor / np.sqrt(width), strictness)
        if w == 0:  # as in the scan
            sums = np.r_[0, np.cumsum(z.clip(-limits[0], limits[0]))]
    return limits


def _limit(means: Floats, floor: float, strictness: Strictness) -> float:
    sizes = np.abs(means)
    usual, high, tail = quantiles(sizes, [1 / 2, BULK, 1 - strictness.tail])
    if strictness.robust:
        scale = max(MAD_TO_SD * usual, high / ndtri((1 + BULK) / 2), floor)
        means = means[sizes <= 3 * scale]
    else:
        scale = max(float(np.sqrt(np.mean(np.minimum(sizes, tail) ** 2))), floor)
    freedom = n_independent(means.clip(-3 * scale, 3 * scale), centred=True) / ROWS_PER_VALUE
    reach = _student_reach(round(min(max(freedom, 1), MOST_FREEDOM), 1), strictness.chance)
    limit = min(reach, WIDEST_LIMIT_SDS) * scale
    return float(limit if strictness.robust else max(limit, _beyond_tail(sizes, tail, freedom)))


def _beyond_tail(sizes: Floats, tail: float, freedom: float) -> float:
    """The more the peaks of its blocks differ, the further the next block may pass them all."""
    peaks = np.sort(np.maximum.reduceat(sizes, np.arange(N_BLOCKS) * len(sizes) // N_BLOCKS))
    tail = max(tail, peaks[-HABIT_BLOCKS])
    unalike = max(tail / (median(peaks) + 1e-300), 1)
    if peaks[-1] < TAIL_FACTOR * tail:  # the largest is no accident, but one more of the habit
        tail = peaks[-1]
    return tail * min(
        TAIL_FACTOR * unalike ** (1 if freedom < WELL_SAMPLED else 1 / 10), MOST_TAIL_FACTOR
    )


@cache
def _student_reach(freedom: float, chance: float) -> float:
    return float(-stdtrit(freedom, chance / 2))


def robust_spread(z: Floats) -> float:
    """The root mean square about zero, which a few wild values cannot move."""
    sizes = np.abs(z[~np.isnan(z)])
    usual = median(sizes[:: len(sizes) // MOST_SORTED | 1]) or sizes.mean()
    return float(np.sqrt(np.mean(np.minimum(sizes, 10 * usual) ** 2)))


def memory_of(series: Floats) -> float:
    """The correlation of neighbouring readings, which a few wild values cannot move."""
    known = series[~np.isnan(series)]
    if len(known) < 3:
        return 0
    centred = known - median(known)
    reach = 4 * MAD_TO_SD * median(np.abs(centred)) or np.inf
    held = centred.clip(-reach, reach)
    held -= held.mean()
    return float(np.clip(held[1:] @ held[:-1] / (held @ held + 1e-300), 0, 1 - 1e-4))


def n_independent(series: Floats, centred: bool = False) -> float:
    """How many independent squares it holds: Bartlett's formula, summed over lags that double."""
    z = series[~np.isnan(series)]
    if not centred and len(z):
        z = z - median(z)
        z = z.clip(*np.array([-4, 4]) * (MAD_TO_SD * median(np.abs(z)) or np.inf))
        z -= z.mean()
    total, power, lag = 1.0, z @ z + 1e-300, 1
    while 3 * lag < len(z):
        correlation = z[lag:] @ z[:-lag] / power * len(z) / (len(z) - lag)
        if 10 * correlation < 1:
            break
        total += max(3 * lag / 2, 2) * float(correlation) ** 2
        lag *= 2
    return max(len(z) / total, 3)
