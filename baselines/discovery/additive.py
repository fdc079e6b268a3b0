"""Many additive regressions on one table, from one pass over its rows."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import cho_factor, cho_solve

Array = NDArray[np.float64]

LEAST_ERROR = 1e-12  # as a share of a column's sum of squares; below it, all is rounding


class AdditiveModels:
    """Ridge regressions, with an intercept, of a column on the bases of other columns."""

    def __init__(self, values: Array, bases: Sequence[Array], ridge: float) -> None:
        design, targets = np.hstack(list(bases)), values - values.mean(axis=0)
        design -= design.mean(axis=0)
        self._ridge = ridge
        self._owners = np.repeat(np.arange(len(bases)), [basis.shape[1] for basis in bases])
        self._gram = design.T @ design + ridge * np.eye(design.shape[1])
        self._moments = design.T @ targets
        self._totals = np.sum(targets**2, axis=0)

    def squared_error(self, node: int, parents: Iterable[int]) -> float:
        """The residual sum of squares."""
        gram, moments = self._equations(parents)
        weights = cho_solve(cho_factor(gram), moments[:, node]) if len(gram) else np.empty(0)
        error = self._totals[node] - weights @ (moments[:, node] + self._ridge * weights)
        return float(max(error, LEAST_ERROR * self._totals[node]))

    def degrees_of_freedom(self, parents: Iterable[int]) -> float:
        """The trace of the hat matrix."""
        gram, _ = self._equations(parents)
        return float(1 + len(gram) - self._ridge * np.trace(np.linalg.inv(gram)))

    def _equations(self, parents: Iterable[int]) -> tuple[Array, Array]:
        terms = np.flatnonzero(np.isin(self._owners, list(parents)))
        return self._gram[np.ix_(terms, terms)], self._moments[terms]
