"""Location, scale and range that a few wild values cannot move."""

import numpy as np
from numpy.typing import ArrayLike

from cali.arrays import Floats

MAD_TO_SD = 1.4826
PARTITIONED_FROM = 1000  # values


def quantiles(values: Floats, levels: ArrayLike) -> Floats:
    """`np.quantile`, at a fifth of its cost on the many short arrays of a fit."""
    places = np.multiply(levels, len(values) - 1)
    below = places.astype(int)
    if len(below) > 2 or len(values) < PARTITIONED_FROM:
        ordered = np.sort(values)
        low, high = ordered[below], ordered[np.minimum(below + 1, len(values) - 1)]
    else:
        low, high = np.array([_neighbours(values, rank) for rank in below.tolist()]).T
    return np.asarray(np.where(places > below, low + (places - below) * (high - low), low))


def _neighbours(values: Floats, rank: int) -> tuple[float, float]:
    parted = np.partition(values, rank)
    return parted[rank], parted[min(rank + 1, len(values) - 1) :].min()


def median(values: Floats) -> float:
    middle = len(values) // 2
    parted = np.partition(values, middle)
    return float(parted[middle] + parted[: middle + len(values) % 2].max()) / 2


def weighted_mean(values: Floats, weights: Floats) -> Floats:
    return np.asarray(weights @ values / weights.sum())


def robust_scale(values: Floats) -> float:
    """A standard deviation from the MAD; when most values tie, from those that do not."""
    deviations = np.abs(values - median(values))
    scale = MAD_TO_SD * median(deviations)
    if scale == 0 and deviations.any():
        scale = median(deviations[deviations > 0])
    return scale


def bulk_range(values: Floats, reach: float = 1.0) -> tuple[float, float]:
    """The extremes among values at most `reach` spans outside the central 96%."""
    values = np.sort(values)
    lower, middle, upper = _nearest(values, [0.1, 0.5, 0.9])
    if upper > lower:  # a sentinel such as -9999 may fill more than 2% of the rows
        values = values[np.abs(values - middle) <= 10 * (upper - lower)]
    low, high = _nearest(values, [0.02, 0.98])
    margin = reach * ((high - low) or robust_scale(values) / reach)
    inside = values[(values >= low - margin) & (values <= high + margin)]
    return float(inside[0]), float(inside[-1])


def _nearest(ordered: Floats, levels: list[float]) -> Floats:
    return ordered[[round(level * (len(ordered) - 1)) for level in levels]]
