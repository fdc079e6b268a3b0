"""SCORE (Rolland et al., 2022). Its reference, dodiscover, has no release of its own."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import solve
from scipy.spatial.distance import pdist, squareform

from baselines.discovery.anonymous import search_shuffled
from baselines.discovery.cam_pruning import prune
from baselines.discovery.stein import median_distance
from baselines.settings import check_between


@dataclass(frozen=True)
class SCORE:
    """Takes for a leaf the column along which the log density's curvature varies least.

    Parameters
    ----------
    stein_ridge : float
        Regularises the estimates of the gradient and of the curvature.
    alpha : float
        The level of CAM's pruning tests.
    """

    stein_ridge: float = 0.001
    alpha: float = 0.05

    def __post_init__(self) -> None:
        check_between("stein_ridge", self.stein_ridge, 0, math.inf)
        check_between("alpha", self.alpha, 0, 1)

    def learn(self, values: NDArray[np.float64], rng: np.random.Generator) -> NDArray[np.bool_]:
        return search_shuffled(self._search, values, rng)

    def _search(self, values: NDArray[np.float64]) -> NDArray[np.bool_]:
        order, n_columns = list(range(values.shape[1])), values.shape[1]
        for n_left in range(n_columns, 1, -1):
            curvature = log_density_curvature(values[:, order[:n_left]], self.stein_ridge)
            order.insert(n_left - 1, order.pop(int(curvature.var(axis=0).argmin())))
        return prune(values, order, self.alpha)


def log_density_curvature(values: NDArray[np.float64], ridge: float) -> NDArray[np.float64]:
    """Stein's estimate of the diagonal of the Hessian of log p, at each row."""
    squares = pdist(values, "sqeuclidean")
    width = median_distance(squares)
    kernel = squareform(np.exp(squares * (-0.5 / width**2)) / width)
    np.fill_diagonal(kernel, 1 / width)
    # Sums over pairs of rows, expanded into matrix products.
    points = (values - values.mean(axis=0)) / width
    mass, pull = kernel.sum(axis=1, keepdims=True), kernel @ points
    first = (pull - mass * points) / width
    second = (mass * (points**2 - 1) - 2 * points * pull + kernel @ points**2) / width**2
    np.fill_diagonal(kernel, 1 / width + ridge)
    solved = solve(kernel.T, np.hstack([first, second]), assume_a="pos", overwrite_a=True)
    gradient, relative_curvature = np.hsplit(solved, 2)
    return np.asarray(relative_curvature - gradient**2)
