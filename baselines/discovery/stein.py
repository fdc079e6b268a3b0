"""Stein's estimator of the gradient of a log density."""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import cho_factor, cho_solve
from scipy.linalg.blas import dsymm
from scipy.spatial.distance import pdist

Array = NDArray[np.float64]

SAMPLE_SIZE = 10_000
BRACKET = 0.47, 0.53  # quantiles of the sample, six standard errors either side of the median


def log_density_gradient(values: Array, ridge: float) -> Array:
    """Estimate ∇ log p at each row, with a Gaussian kernel as wide as the median distance."""
    squares = pdist(values, "sqeuclidean")
    width = median_distance(squares)
    squares *= -0.5 / width**2
    kernel = _exp_below_diagonal(squares, len(values))
    sums = dsymm(1.0, kernel, np.column_stack([values, np.ones(len(values))]), lower=True)
    kernel_gradient = (sums[:, :-1] - sums[:, -1:] * values) / width**2
    # The reference implementation divides the kernel by the width, which sets the scale of `ridge`.
    np.fill_diagonal(kernel, 1 + ridge * width)
    root = cho_factor(kernel, lower=True, overwrite_a=True, check_finite=False)
    return np.asarray(cho_solve(root, kernel_gradient, check_finite=False))


def _exp_below_diagonal(condensed: Array, size: int) -> Array:
    """Half of a symmetric matrix, in the order in which LAPACK reads it without a copy."""
    matrix, start = np.zeros((size, size), order="F"), 0
    for column in range(size - 1):
        stop = start + size - 1 - column
        np.exp(condensed[start:stop], out=matrix[column + 1 :, column])
        start = stop
    return matrix


def median_distance(squares: Array) -> float:
    """The median of the distances above zero. A sample says which few are worth sorting."""
    n_zeros = np.count_nonzero(squares == 0)
    if n_zeros == len(squares):
        return 1.0
    middle = n_zeros + (len(squares) - n_zeros - np.array([1, 0])) // 2
    sample = squares[:: len(squares) // SAMPLE_SIZE + 1]
    low, high = np.quantile(sample[sample > 0], BRACKET) if sample.any() else (0, np.inf)
    reaching = squares >= low
    near = squares[reaching & (squares <= high)]
    places = middle - (len(squares) - np.count_nonzero(reaching))
    if places[0] < 0 or places[1] >= len(near):
        near, places = squares, middle
    return float(np.sqrt(np.sort(near)[places]).mean())
