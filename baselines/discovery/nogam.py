"""NoGAM (Montagna et al., 2023). Its reference, dodiscover, has no release of its own."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from baselines.discovery.cam_pruning import prune
from baselines.discovery.kernel_ridge import held_out_residuals
from baselines.discovery.stein import log_density_gradient
from baselines.settings import check_between
from cali.inputs.settings import check_count


@dataclass(frozen=True)
class NoGAM:
    """Orders the columns by removing one leaf after another, then prunes as CAM does.

    At a leaf, the gradient of the log density is a function of the leaf's own noise alone.

    Parameters
    ----------
    stein_ridge : float
        Regularises the estimate of the gradient.
    ridge, gamma : float
        The penalty and the kernel, exp(-gamma |u - v|²), of the regressions.
    n_folds : int
        Folds of their cross-validation.
    alpha : float
        The level of the pruning tests.
    tolerance : float
        The error allowed in an entry of a low-rank kernel, as a share of `ridge`.
    """

    stein_ridge: float = 0.001
    ridge: float = 0.01
    gamma: float = 0.01
    n_folds: int = 5
    alpha: float = 0.05
    tolerance: float = 0.1

    def __post_init__(self) -> None:
        for name in ("stein_ridge", "ridge", "gamma", "tolerance"):
            check_between(name, getattr(self, name), 0, math.inf)
        check_count("n_folds", self.n_folds, least=2)
        check_between("alpha", self.alpha, 0, 1)

    def learn(self, values: NDArray[np.float64], rng: np.random.Generator) -> NDArray[np.bool_]:
        shuffled = rng.permutation(values)  # the folds are contiguous
        return prune(values, self.causal_order(shuffled), self.alpha)

    def causal_order(self, values: NDArray[np.float64]) -> list[int]:
        """Column positions, causes first."""
        remaining, leaves = list(range(values.shape[1])), []
        while len(remaining) > 1:
            leaves.append(remaining.pop(int(self.leaf_errors(values[:, remaining]).argmin())))
        return remaining + leaves[::-1]

    def leaf_errors(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        """How badly each column's estimated noise predicts its part of the gradient."""
        residuals = partial(
            held_out_residuals, gamma=self.gamma, ridge=self.ridge, n_folds=self.n_folds
        )
        gradient = log_density_gradient(values, self.stein_ridge)
        errors = np.empty(values.shape[1])
        for column in range(values.shape[1]):
            others = np.delete(values, column, axis=1)
            noise = residuals(others, values[:, column], tolerance=self.tolerance)
            # With one input the rank is tiny, so precision costs nothing.
            misfit = residuals(noise[:, None], gradient[:, column], tolerance=1e-6)
            errors[column] = np.mean(misfit**2)
        return errors
