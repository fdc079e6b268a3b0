"""Distances and spreads that outliers do not inflate."""

import numpy as np
from numpy.typing import NDArray


def median_distances(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Each cell's distance from its column's median, in median absolute deviations."""
    distances = np.abs(values - np.median(values, axis=0))
    return in_quantile_units(distances, 0.5)


def in_quantile_units(distances: NDArray[np.float64], quantile: float) -> NDArray[np.float64]:
    """Divide each column by that quantile of it."""
    spreads = np.quantile(distances, quantile, axis=0)
    # In a column that mostly holds one value, the quantile is zero.
    spreads = np.where(spreads > 0, spreads, distances.mean(axis=0))
    return distances / np.where(spreads > 0, spreads, 1)
