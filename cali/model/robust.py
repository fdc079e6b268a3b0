"""Location, scale and range that a few wild values cannot move."""

import numpy as np

from cali.arrays import Floats

MAD_TO_SD = 1.4826


def robust_scale(values: Floats) -> float:
    """A standard deviation from the MAD; when most values tie, from those that do not."""
    deviations = np.abs(values - np.median(values))
    scale = MAD_TO_SD * np.median(deviations)
    if scale == 0 and deviations.any():
        scale = np.median(deviations[deviations > 0])
    return float(scale)


def bulk_range(values: Floats, reach: float = 1.0) -> tuple[float, float]:
    """The extremes among values at most `reach` spans outside the central 96%."""
    lower, middle, upper = np.quantile(values, [0.1, 0.5, 0.9], method="nearest")
    if upper > lower:  # a sentinel such as -9999 may fill more than 2% of the rows
        values = values[np.abs(values - middle) <= 10 * (upper - lower)]
    low, high = np.quantile(values, [0.02, 0.98], method="nearest")
    margin = reach * ((high - low) or robust_scale(values) / reach)
    inside = values[(values >= low - margin) & (values <= high + margin)]
    return float(inside.min()), float(inside.max())
