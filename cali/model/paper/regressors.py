"""Regressors for the mechanisms of the paper's model."""

from __future__ import annotations

from typing import Any, Protocol

import numpy as np
from sklearn.base import BaseEstimator, RegressorMixin, clone

from cali.arrays import Floats
from cali.errors import InputError
from cali.model.curves.splines import SplineBasis, evaluate, quantile_knots, smooth_solve
from cali.model.robust import robust_scale
from cali.runtime.extras import require


class Regressor(Protocol):
    """Anything with scikit-learn's `fit` and `predict`."""

    def fit(self, X: Floats, y: Floats) -> Any: ...

    def predict(self, X: Floats) -> Floats: ...


def knots_for(n_rows: int) -> int:
    """The paper's rule of thumb for the number of knots of each parent."""
    return min(max(5, int(np.cbrt(n_rows) / 2)), 30)


class MedianSplineRegressor(RegressorMixin, BaseEstimator):
    """Additive median regression on penalised cubic splines, linear outside the knots.

    It stands in for R's qgam: no Python package fits penalised splines under absolute loss.

    Parameters
    ----------
    n_knots : int, optional
        Knots for each input; by default the paper's rule, from 5 to 30 as the rows grow.
    max_iter : int
        Most rounds of reweighted least squares.
    """

    def __init__(self, *, n_knots: int | None = None, max_iter: int = 40) -> None:
        self.n_knots = n_knots
        self.max_iter = max_iter

    def fit(self, X: Floats, y: Floats) -> MedianSplineRegressor:
        X, y = np.asarray(X, dtype=float), np.asarray(y, dtype=float)
        n_knots = self.n_knots or knots_for(len(y))
        bases = [SplineBasis.on(quantile_knots(x, n_knots)) for x in X.T]
        inputs = list(zip(bases, X.T, strict=True))
        design = np.column_stack([np.ones(len(y)), *(basis(x) for basis, x in inputs)])
        groups = [-1] + [k if i else -1 for k, b in enumerate(bases) for i in range(b.size)]
        # Absolute loss resists wild responses but not wild inputs, so those count for less.
        trust = 1 / (1 + sum(basis.excess(x) for basis, x in inputs)) ** 2

        centre, scale = np.median(y), robust_scale(y) or 1.0
        coefficients = scale * self._minimise(design, (y - centre) / scale, trust, np.array(groups))
        blocks = np.split(coefficients[1:], np.cumsum([basis.size for basis in bases])[:-1])
        self.intercept_ = float(centre + coefficients[0])
        self.knots_ = [basis.knots for basis in bases]
        self.curves_ = [basis.curves @ block for basis, block in zip(bases, blocks, strict=True)]
        return self

    def predict(self, X: Floats) -> Floats:
        X = np.asarray(X, dtype=float)
        prediction = np.full(len(X), self.intercept_)
        for knots, curve, x in zip(self.knots_, self.curves_, X.T, strict=True):
            prediction += evaluate(knots, curve, x)
        return prediction

    def _minimise(self, design: Floats, y: Floats, trust: Any, groups: Any) -> Floats:
        penalties = np.full(groups.max() + 1, 1e-2)
        residuals = y
        for _ in range(self.max_iter):
            spread = max(float(np.median(np.abs(residuals))), 1e-6)
            # Laplace likelihood with the kink rounded off, as in qgam.
            weights = trust / (spread * np.hypot(residuals, 0.3 * spread))
            weighted = design.T * weights
            coefficients, _, penalties = smooth_solve(
                weighted @ design, weighted @ y, groups, penalties
            )
            previous, residuals = residuals, y - design @ coefficients
            if np.mean(trust * np.abs(residuals - previous)) < 1e-3 * spread:
                break
        return coefficients


class PyGAMRegressor(RegressorMixin, BaseEstimator):
    """pyGAM's 0.5 quantile fit. It minimises a squared loss, so large anomalies pull on it."""

    def fit(self, X: Floats, y: Floats) -> PyGAMRegressor:
        pygam = require("pygam", extra="bench")
        gam = pygam.ExpectileGAM(n_splines=knots_for(len(y)) + 2)
        self.gam_ = gam.fit_quantile(X, y, quantile=0.5)
        return self

    def predict(self, X: Floats) -> Floats:
        return np.asarray(self.gam_.predict(X))


def make_regressor(choice: str | Regressor) -> Regressor:
    """A fresh, unfitted regressor from a name or a template."""
    named = {"spline": MedianSplineRegressor, "pygam": PyGAMRegressor}
    if isinstance(choice, str) and choice in named:
        return named[choice]()
    if isinstance(choice, type) or not (hasattr(choice, "fit") and hasattr(choice, "predict")):
        raise InputError(
            f"regressor must be 'spline', 'pygam' or an object with fit and predict, "
            f"not {choice!r}."
        )
    return clone(choice, safe=False)
