"""Stein's estimator of the gradient of a log density."""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import cho_factor, cho_solve
from scipy.spatial.distance import pdist, squareform


def log_density_gradient(values: NDArray[np.float64], ridge: float) -> NDArray[np.float64]:
    """Estimate ∇ log p at each row, with a Gaussian kernel as wide as the median distance."""
    distances = pdist(values)
    width = np.median(distances[distances > 0]) if distances.any() else 1.0
    # Dividing by the width follows the reference implementation, and sets the scale of `ridge`.
    kernel = squareform(np.exp(-0.5 * (distances / width) ** 2) / width)
    np.fill_diagonal(kernel, 1 / width)
    kernel_gradient = (kernel @ values - kernel.sum(axis=1, keepdims=True) * values) / width**2
    np.fill_diagonal(kernel, 1 / width + ridge)
    return np.asarray(cho_solve(cho_factor(kernel, overwrite_a=True), kernel_gradient))
