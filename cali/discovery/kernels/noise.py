"""The residuals of a fit, their spread, and their histogram."""

import math
from typing import Annotated

import numpy as np

from cali.arrays import Floats, Ints
from cali.runtime.indices import all_below
from cali.runtime.kernels import inner, kernel, takes, unordered
from cali.runtime.signatures import Array, Indices, Matrix, Vector

# Single precision, since the time goes into reading the features.
Singles = Annotated[np.ndarray, Array(np.dtype(np.float32), 2)]
CACHED_ROWS = 512  # rows, whose features stay in the nearest cache


@inner
def _add_features(
    values: Singles, features: Ints, weights: Floats, start: int, out: Floats
) -> None:
    for k in range(len(features)):
        line, weight = values[features[k], start : start + len(out)], np.float32(weights[k])
        for i in range(len(out)):
            out[i] += weight * line[i]


@unordered
def _sum_of_sizes(residuals: Floats, times: Floats) -> float:
    total = np.float32(0)
    for i in range(len(residuals)):
        total += times[i] * abs(residuals[i])
    return float(total)


@inner
def _the_features_exist(values: Singles, features: Ints) -> bool:
    return all_below(features, len(values))


@kernel
@takes(
    "values[_, n] features[k] coefficients[k] inverse_gram[k, k]",
    writes="lines[2, n] work[2, k]",
    given=["0 <= n_kept <= n"],
    indices=[_the_features_exist],
)
def fill_residuals_and_spreads(
    values: Singles,
    n_kept: int,
    features: Indices,
    coefficients: Vector,
    inverse_gram: Matrix,
    lines: Singles,
    work: Matrix,
) -> None:
    """`lines` hold the target and ones. They get the residuals, and their relative spread as a
    regression of their sizes on the first `n_kept` rows has it. `work` is 2 × features of zeros.
    """
    residuals, spreads, moments, slopes, total = lines[0], lines[1], work[0], work[1], 0.0
    for k in range(len(features)):
        slopes[k] = -coefficients[k]
    for start in range(0, len(residuals), CACHED_ROWS):
        _add_features(values, features, slopes, start, residuals[start : start + CACHED_ROWS])
        kept = residuals[start : min(start + CACHED_ROWS, n_kept)]
        total += _sum_of_sizes(kept, spreads[start:])
        for k in range(len(features)):
            moments[k] += _sum_of_sizes(kept, values[features[k], start:])
    for k in range(len(features)):
        slopes[k] = 0.0
        for other in range(len(features)):
            slopes[k] += inverse_gram[k, other] * moments[other] / total
    for start in range(0, len(spreads), CACHED_ROWS):
        _add_features(values, features, slopes, start, spreads[start : start + CACHED_ROWS])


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
@takes("values[_]", writes="counts[bins]", given=["bins > 0"])
def standard_histogram(values: Vector, width: float, counts: Vector) -> None:
    """Count the values in bins of `width` standard deviations around their mean."""
    mean, variance = _mean_and_variance(values)
    per_bin, last = 1 / (width * math.sqrt(variance) + 1e-300), len(counts) - 1
    for i in range(len(values)):
        place = (values[i] - mean) * per_bin + last / 2
        counts[int(min(place, last)) if place > 0 else 0] += 1
