"""How far a residual's windows stray in normal operation, judged from the reference."""

from __future__ import annotations

from functools import cache

import numpy as np
from scipy.special import stdtrit

from cali.arrays import Floats
from cali.model.robust import MAD_TO_SD, median, quantiles
from cali.series.kernels.scan import WIDTHS

MOST_FREEDOM = 30
FARTHEST = 30.0  # standard deviations: even what wanders does not go that far
TAIL_LEVEL, TAIL_REACH = 0.995, 1.3
COUNTED = 0.35  # of the independent values: a reference cannot show what is slower than itself
MOST_SORTED = 6000
FEWEST_STILLS = 8


def false_alarm_chance(n_columns: int) -> float:
    """Of one window of one column."""
    return float(1e-4 / max(n_columns, 5))


def window_limits(series: Floats, widths: int, chance: float, floor: float, robust: bool) -> Floats:
    """For the first `widths` windows, the mean that is as unlikely as `chance`.

    A window's mean is a Student variable, with as many degrees of freedom as the reference holds
    independent values of it. That is what silences held analysers and wandering temperatures.
    """
    limits, known = np.full(len(WIDTHS), np.inf), ~np.isnan(series)
    sums = np.r_[0, np.cumsum(np.where(known, series, 0))]
    counts = np.r_[0, np.cumsum(known)]
    for w, width in enumerate(WIDTHS[:widths]):
        stride = max(width // 4, 1)
        present = (counts[width:] - counts[:-width])[::stride]
        usable = present > width / 2
        if known.sum() < 3 * width or usable.sum() < 3:
            break
        means = (sums[width:] - sums[:-width])[::stride][usable] / present[usable]
        limits[w] = _limit(means, width // stride, chance, floor / np.sqrt(width), robust)
        if w == 0:  # as in the scan
            sums = np.r_[0, np.cumsum(np.where(known, series, 0).clip(-limits[0], limits[0]))]
    return limits


def _limit(means: Floats, overlap: int, chance: float, floor: float, robust: bool) -> float:
    sizes = np.abs(means)
    usual, high, tail = quantiles(sizes[:: len(sizes) // MOST_SORTED | 1], [0.5, 0.8, TAIL_LEVEL])
    if robust:
        scale, tail = max(MAD_TO_SD * usual, high / 1.28), 0.0
    else:
        scale = float(np.sqrt(np.mean(np.minimum(sizes, tail) ** 2)))
    scale = max(scale, floor)
    held = means.clip(-2.5 * scale, 2.5 * scale)
    memory = held[overlap:] @ held[:-overlap] / (held @ held + 1e-300)
    memory = min(max(memory, 0.0), 0.999)
    freedom = len(means) / overlap * (1 - memory) / (1 + memory)
    reach = _student_reach(round(float(np.clip(freedom * COUNTED, 1, MOST_FREEDOM)), 1), chance)
    return float(max(min(reach, FARTHEST) * scale, TAIL_REACH * tail))


@cache
def _student_reach(freedom: float, chance: float) -> float:
    return float(-stdtrit(freedom, chance / 2))


def still_runs(z: Floats) -> tuple[np.ndarray, np.ndarray]:
    """The start and the length of each run of one value."""
    starts = np.flatnonzero(np.r_[True, z[1:] != z[:-1]]) if len(z) else np.zeros(0, int)
    return starts, np.diff(starts, append=len(z))


def still_limit(z: Floats, chance: float) -> tuple[float, Floats]:
    """From how many equal readings a sensor is frozen, and the values at which it may rest."""
    starts, lengths = still_runs(z)
    values, lengths = z[starts][~np.isnan(z[starts])], lengths[~np.isnan(z[starts])]
    if len(lengths) < FEWEST_STILLS:
        return np.inf, z[:0]
    longest = np.sort(lengths)[-2 if len(lengths) < 400 else -max(len(lengths) // 500, 3)]
    staying = 1 - len(lengths) / (np.minimum(lengths, longest).sum() + 1)
    limit = max(
        np.log(chance) / np.log(staying), 3.0 * longest, 2 * median(lengths.astype(float)), 8.0
    )
    # Again and again at one value is a floor, a ceiling or "off".
    resting, counts = np.unique(values[lengths >= limit / 2], return_counts=True)
    return float(limit), resting[counts >= 3]
