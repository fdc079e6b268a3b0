"""DetectDeviatingCells (Rousseeuw and Van den Bossche, 2018).

Written here because robpy 0.0.6, which has it, needs a scikit-learn older than 1.7 and so cannot
be installed beside the pinned versions. The tests compare it with results recorded from robpy.
"""

import math
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import NDArray
from scipy.stats import chi2, norm

from baselines.base import Need, Prediction, Task
from baselines.columns import in_frame_order, sorted_values
from baselines.settings import check_between

Array = NDArray[np.float64]

MAD_OF_NORMAL = float(norm.ppf(0.75))
BIWEIGHT_REACH = 3.0
HUBER_REACH = 2.5
HUBER_CONSISTENCY = 0.845
ROUNDING = 1e-12  # a spread below this, in a standardised column, is none


@dataclass(frozen=True)
class DDC:
    """Predicts each cell from the columns that correlate with its own, one line for each.

    A cell's score is its absolute standardised residual. Flagged cells are repaired with their
    predictions.

    Parameters
    ----------
    tolerance : float
        A value is outlying if its square exceeds this quantile of χ² with one degree of freedom.
    min_correlation : float
        The least absolute robust correlation at which one column predicts another.
    """

    tolerance: float = 0.99
    min_correlation: float = 0.5

    def __post_init__(self) -> None:
        check_between("tolerance", self.tolerance, 0, 1)
        check_between("min_correlation", self.min_correlation, 0, 1)

    @property
    def needs(self) -> frozenset[Need]:
        return frozenset()

    def run(self, task: Task) -> Prediction:
        values, cutoff = sorted_values(task.frame), math.sqrt(chi2.ppf(self.tolerance, 1))
        centres, units = (np.apply_along_axis(f, 0, values) for f in (_location, _unit))
        z = (values - centres) / units
        shrunk = self._predictions(z, cutoff)
        predicted = shrunk * [_slope(*pair, cutoff) for pair in zip(shrunk.T, z.T, strict=True)]
        residuals = z - predicted
        scores = np.abs(residuals) / np.apply_along_axis(_unit, 0, residuals, ROUNDING)
        scores = in_frame_order(scores, task.frame)
        imputed = in_frame_order(centres + units * predicted, task.frame)
        flagged = scores > cutoff
        return Prediction(scores, flagged, repairs=np.where(flagged, imputed, np.nan))

    def _predictions(self, z: Array, cutoff: float) -> Array:
        """The mean of what a cell's connected columns say of it, weighted by their correlations."""
        usable = np.abs(z) <= cutoff
        weights, slopes = np.zeros((2, z.shape[1], z.shape[1]))  # predictor × predicted
        for j, h in combinations(range(z.shape[1]), 2):
            x, y = z[usable[:, j] & usable[:, h]][:, [j, h]].T
            if (strength := abs(_correlation(x, y, cutoff))) >= self.min_correlation:
                weights[j, h] = weights[h, j] = strength
                slopes[j, h], slopes[h, j] = _slope(x, y, cutoff), _slope(y, x, cutoff)
        totals = usable @ weights
        return (z * usable) @ (weights * slopes) / np.where(totals > 0, totals, 1)


def _location(x: Array) -> float:
    """One step of Tukey's biweight from the median."""
    median = np.median(x)
    if (mad := np.median(np.abs(x - median)) / MAD_OF_NORMAL) == 0:
        return float(median)
    weights = np.clip(1 - ((x - median) / (BIWEIGHT_REACH * mad)) ** 2, 0, None) ** 2
    return float(np.average(x, weights=weights))


def _scale(x: Array) -> float:
    """One step of Huber's scale from the median absolute deviation."""
    distances = np.abs(x - np.median(x))
    capped = np.minimum(distances, HUBER_REACH * np.median(distances) / MAD_OF_NORMAL)
    return math.sqrt(np.mean(capped**2) / HUBER_CONSISTENCY)


def _unit(x: Array, least: float = 0.0) -> float:
    """A scale to divide by. A column that mostly holds one value has no robust one."""
    return next((spread for spread in (_scale(x), float(x.std())) if spread > least), 1.0)


def _correlation(x: Array, y: Array, cutoff: float) -> float:
    """Pearson's, inside the tolerance ellipse of Gnanadesikan and Kettenring's estimate."""
    if len(x) < 2:
        return 0.0
    first = np.clip((_scale(x + y) ** 2 - _scale(x - y) ** 2) / 4, -0.99, 0.99)
    inside = x**2 - 2 * first * x * y + y**2 < cutoff**2 * (1 - first**2)
    x, y = x[inside], y[inside]
    return float(np.corrcoef(x, y)[0, 1]) if len(x) and np.ptp(x) and np.ptp(y) else 0.0


def _slope(x: Array, y: Array, cutoff: float) -> float:
    """Least squares through the origin, on the points near the line of the median ratio."""
    if not x.any():
        return 0.0
    first = float(np.median(y[x != 0] / x[x != 0]))
    residuals = y - first * x
    near = np.abs(residuals) <= cutoff * _scale(residuals)
    x, y = x[near], y[near]
    return float(x @ y / (x @ x)) if x.any() else first
