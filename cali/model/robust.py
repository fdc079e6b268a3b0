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
    low, high = np.quantile(values, [0.02, 0.98], method="nearest")
    margin = reach * ((high - low) or robust_scale(values) / reach)
    inside = values[(values >= low - margin) & (values <= high + margin)]
    return float(inside.min()), float(inside.max())
