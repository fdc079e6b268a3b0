"""Noise densities for the paper's model."""

from __future__ import annotations

from typing import Any, Protocol

import numpy as np
from sklearn.base import BaseEstimator, clone

from cali.arrays import Floats
from cali.errors import InputError
from cali.model.kernels.curves import interpolate

GRID_STEPS_PER_BANDWIDTH = 8
KERNEL_REACH = 6  # bandwidths; a kernel is 1e-8 of its height there


class NoiseModel(Protocol):
    """The density of a mechanism's residuals."""

    def fit(self, residuals: Floats) -> Any: ...

    def log_density(self, residuals: Floats) -> Floats: ...

    def quantile(self, levels: Floats) -> Floats: ...


class TrimmedKDE(BaseEstimator):
    """A Gaussian kernel estimate with Silverman's bandwidth, on all but the farthest residuals.

    It is tabulated once, since scipy's and scikit-learn's estimates visit every kernel at every
    query. Outside the table the log density falls like the outermost kernel's, so it stays finite
    and keeps its order.

    Parameters
    ----------
    trim : float
        The share of residuals, farthest from their median, that is left out.
    """

    def __init__(self, *, trim: float = 0.01) -> None:
        self.trim = trim

    def fit(self, residuals: Floats) -> TrimmedKDE:
        if not 0 <= self.trim < 0.5:
            raise InputError(f"trim must be at least 0 and below 0.5, not {self.trim!r}.")
        nearest_first = np.argsort(np.abs(residuals - np.median(residuals)), kind="stable")
        kept = np.sort(residuals[nearest_first[: len(residuals) - int(self.trim * len(residuals))]])
        self.bandwidth_ = _silverman(kept)
        # Only grid points near some residual are kept, so one far value costs few points.
        step = self.bandwidth_ / GRID_STEPS_PER_BANDWIDTH
        reach = KERNEL_REACH * GRID_STEPS_PER_BANDWIDTH
        centre = kept[len(kept) // 2]
        position = np.clip((kept - centre) / step, -1e15, 1e15)
        below = np.floor(position)
        sites, site_of = np.unique(np.r_[below, below + 1], return_inverse=True)
        masses = np.bincount(site_of, np.r_[below + 1 - position, position - below]) / len(kept)
        offsets = np.arange(-reach, reach + 1)
        grid, point_of = np.unique((sites[:, None] + offsets).ravel(), return_inverse=True)
        kernel = np.exp(-0.5 * (offsets / GRID_STEPS_PER_BANDWIDTH) ** 2)
        mass = np.bincount(point_of, np.outer(masses, kernel / kernel.sum()).ravel())

        self.grid_ = centre + step * grid[mass > 0]
        mass = mass[mass > 0]
        self.log_densities_ = np.log(mass / step)
        self.levels_ = np.cumsum(mass) - mass / 2
        return self

    def log_density(self, residuals: Floats) -> Floats:
        log_density, gaps = np.empty((2, len(residuals)))
        interpolate(self.grid_, self.log_densities_, np.array(residuals, float), log_density, gaps)
        beyond = np.maximum(gaps / self.bandwidth_ - 1 / GRID_STEPS_PER_BANDWIDTH, 0)
        # Past 1,000 bandwidths the fall slows, or it would swamp every sum that it is part of.
        far = np.flatnonzero(beyond)
        beyond = 1e3 * np.arcsinh(beyond[far] / 1e3)
        log_density[far] -= beyond * (KERNEL_REACH + beyond / 2)
        return log_density

    def quantile(self, levels: Floats) -> Floats:
        return np.asarray(np.interp(levels, self.levels_, self.grid_))


def _silverman(values: Floats) -> float:
    lower, upper = np.quantile(values, [0.25, 0.75])
    spread = min(values.std(), (upper - lower) / 1.34) or values.std()
    # A constant has no spread, yet needs a density.
    floor = 1e-9 * (abs(float(np.median(values))) or 1.0) if spread == 0 else 0.0
    return float(max(0.9 * spread * len(values) ** -0.2, floor, 1e-14 * abs(upper)))


def make_noise_model(template: NoiseModel | None) -> NoiseModel:
    """A fresh, unfitted noise model."""
    if template is None:
        return TrimmedKDE()
    if not all(hasattr(template, name) for name in ("fit", "log_density", "quantile")):
        raise InputError(
            f"noise_model needs the methods fit, log_density and quantile; {template!r} lacks one."
        )
    return clone(template, safe=False)
