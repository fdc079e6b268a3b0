"""The residuals of a fit, their spread, and their histogram."""

import math

from cali.arrays import Floats, Ints
from cali.runtime.kernels import inner, kernel, unordered
from cali.runtime.signatures import Indices, Matrix, Vector

BLOCK = 256  # rows, whose features stay in the nearest cache


@inner
def _add_features(values: Floats, features: Ints, weights: Floats, start: int, out: Floats) -> None:
    for k in range(len(features)):
        line, weight = values[features[k], start : start + len(out)], weights[k]
        for i in range(len(out)):
            out[i] += weight * line[i]


@unordered
def _with_sizes(line: Floats, residuals: Floats) -> float:
    total = 0.0
    for i in range(len(residuals)):
        total += line[i] * abs(residuals[i])
    return total


@kernel
def add_features(values: Matrix, features: Indices, weights: Vector, out: Vector) -> None:
    """Add a weighted sum of some lines of `values` (features × rows) to `out`."""
    for start in range(0, len(out), BLOCK):
        _add_features(values, features, weights, start, out[start : start + BLOCK])


@kernel
def add_features_and_sizes(
    values: Matrix, features: Indices, weights: Vector, out: Vector, moments: Vector
) -> None:
    """As `add_features`, and add to `moments` each feature's product with the size of `out`."""
    for start in range(0, len(out), BLOCK):
        block = out[start : start + BLOCK]
        _add_features(values, features, weights, start, block)
        for k in range(len(features)):
            moments[k] += _with_sizes(values[features[k], start : start + len(block)], block)


@unordered
def _mean_and_variance(values: Floats) -> tuple[float, float]:
    total, squares = 0.0, 0.0
    for i in range(len(values)):
        total += values[i]
    mean = total / len(values)
    for i in range(len(values)):
        squares += (values[i] - mean) * (values[i] - mean)
    return mean, squares / len(values)


@kernel
def standard_histogram(values: Vector, width: float, counts: Vector) -> None:
    """Count the values in bins of `width` standard deviations around their mean."""
    mean, variance = _mean_and_variance(values)
    per_bin, last = 1 / (width * math.sqrt(variance) + 1e-300), len(counts) - 1
    for i in range(len(values)):
        place = (values[i] - mean) * per_bin + last / 2
        counts[int(min(place, last)) if place > 0 else 0] += 1
