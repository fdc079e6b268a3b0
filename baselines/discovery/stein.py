"""Stein's estimator of the gradient of a log density."""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import cho_factor, cho_solve
from scipy.spatial.distance import pdist, squareform


def log_density_gradient(values: NDArray[np.float64], ridge: float) -> NDArray[np.float64]:
    """Estimate ∇ log p at each row, with a Gaussian kernel as wide as the median distance."""
    squares = pdist(values, "sqeuclidean")
    width = median_distance(squares)
    # Dividing by the width follows the reference implementation, and sets the scale of `ridge`.
    squares *= -0.5 / width**2
    squares -= np.log(width)
    kernel = squareform(np.exp(squares, out=squares))
    kernel_gradient = (kernel @ values - kernel.sum(axis=1, keepdims=True) * values) / width**2
    np.fill_diagonal(kernel, 1 / width + ridge)
    # The transpose is in LAPACK's order, which saves a copy.
    root = cho_factor(kernel.T, lower=True, overwrite_a=True, check_finite=False)
    return np.asarray(cho_solve(root, kernel_gradient, check_finite=False))


def median_distance(squares: NDArray[np.float64]) -> float:
    """The median of the distances above zero, from one partition where `np.median` makes three."""
    positive = squares[squares > 0]
    if len(positive) == 0:
        return 1.0
    middle = len(positive) // 2
    positive.partition(middle)
    below = positive[: len(positive) - middle].max()
    return float(np.sqrt(below) + np.sqrt(positive[middle])) / 2
