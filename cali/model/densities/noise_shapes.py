"""Fitting the noise shapes that EM on a mixture cannot: a box, and exponential or heavy tails.

With a tail that is too heavy the noise swallows the anomalies, and with one too light it raises
false alarms.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from cali.arrays import Floats, Ints
from cali.model.kernels.densities import (
    BOX,
    GAMMA,
    GAMMA_SOFTNESS,
    LOGISTIC,
    N_FIELDS,
    SINH_NORMAL,
)
from cali.model.kernels.shapes import N_WORK_LINES, fit_shape, shape_log_densities

BIN_WIDTH = 0.1
START_OUTLIER_RATE = 0.01
TAIL_FIT_RATE = 0.02  # generous, so that the bulk sets the tail and the anomalies do not
HEAVY_FIT_RATE = 0.002


def component(*fields: float) -> Floats:
    """A mixture of one component, from its leading fields."""
    return np.array([[*fields, *[0.0] * (N_FIELDS - len(fields))]])


@dataclass(frozen=True)
class Residuals:
    """Standardised residuals with weights, and the density that anomalies have at each."""

    values: Floats
    weights: Floats
    rivals: Floats

    def binned(self) -> Residuals:
        """Merge points that agree in value and rival density: EM then costs little."""
        place = np.round(np.clip(self.values, -1e12, 1e12) / BIN_WIDTH)
        rivalry = np.round(np.log1p(np.minimum(self.rivals, 1e12)) / 2)
        bin_of = _ranks(place * 16 + rivalry)
        weights = np.asarray(np.bincount(bin_of, self.weights), dtype=float)
        values, rivals = (
            np.bincount(bin_of, self.weights * x) / weights for x in (self.values, self.rivals)
        )
        return Residuals(values, weights, rivals)


def _ranks(codes: Floats) -> Ints:
    """Each whole number's place among the distinct ones; by counting, where that beats sorting."""
    low = codes.min()
    if not codes.max() - low < 20 * len(codes):
        return np.asarray(np.unique(codes, return_inverse=True)[1])
    places = (codes - low).astype(np.int64)
    return np.asarray((np.bincount(places) > 0).cumsum()[places] - 1)


def fit_box(residuals: Residuals, freedom: float, step: float) -> Floats:
    """The likeliest uniform: each edge moves out while the points it takes in pay for it."""
    order = np.argsort(residuals.values)
    values, weights = residuals.values[order], residuals.weights[order]
    n_rows, middle = weights.sum(), len(values) // 2
    length = 2 * (values[middle + middle // 2] - values[middle // 2]) + BIN_WIDTH
    gains = weights * np.log1p(1 / (length * START_OUTLIER_RATE * residuals.rivals[order] + 1e-12))
    balance = np.cumsum(gains) - n_rows * np.clip(values, -1e3, 1e3) / length
    low = values[np.argmin((balance - gains)[: middle + 1])]
    high = values[middle + np.argmax(balance[middle:])]
    half = max((high - low) / 2, BIN_WIDTH)
    # The edges are blurred by the gaps between points, the mechanism's error and the rounding.
    edge = 8 / n_rows + np.sqrt(max(freedom - 1, 0) / n_rows) + 0.4 * step / half
    return component(BOX, 1.0, (low + high) / 2, half, edge)


def fit_logistic(bins: Residuals) -> Floats:
    """The type IV logistic exp(a t) / (1 + exp(t))^(a + b), from Laplace to Gaussian and Gumbel."""
    origin, scale, a, b = _maximise(bins, LOGISTIC, [0.0, 0.45, 0.7, 0.7])
    mode = np.log(a / b)
    spread = np.sqrt(1 / a**2 + 1 / a + 1 / b**2 + 1 / b)  # about the standard deviation of t
    height = float(_log_densities(LOGISTIC, a, b, [mode])[0] + np.log(spread))
    return component(LOGISTIC, 1.0, origin + scale * mode, scale * spread, 1 / spread, a, b, height)


def fit_gamma(bins: Residuals, side: float) -> Floats:
    """A gamma law with its long tail on this side, and its hard edge softened."""
    mirrored = replace(bins, values=side * bins.values)
    origin, scale, power, _ = _maximise(mirrored, GAMMA, [-1.8, 0.7, 2.0, 1.0])
    mode = power + GAMMA_SOFTNESS * np.log(-np.expm1(-power / GAMMA_SOFTNESS))
    spread = np.sqrt(power + 1)
    at_mode = _log_densities(GAMMA, power, 1.0, [mode])[0]
    height = float(at_mode + np.log(spread) - power * np.log(power) + power)
    centre = side * (origin + scale * mode)
    return component(GAMMA, 1.0, centre, scale * spread, side / spread, mode, power, height)


def fit_sinh(bins: Residuals, shape: float) -> Floats:
    """Johnson's unbounded law, whose limit is the lognormal, or its twin with Pareto tails."""
    cumulative = np.cumsum(bins.weights) / bins.weights.sum()
    low, middle, high = np.interp([0.1, 0.5, 0.9], cumulative, bins.values)
    skew = np.log((high - middle + BIN_WIDTH) / (middle - low + BIN_WIDTH))
    lean, spread = np.clip(1.5 * skew, -3, 3), 0.9 if shape == SINH_NORMAL else 0.5
    scale = max((high - low) / (2.9 * np.cosh(lean)), 0.03)
    start = [middle - scale * np.sinh(lean), scale, np.exp(lean / 2), spread]
    origin, scale, lean, spread = _maximise(bins, shape, start, HEAVY_FIT_RATE)
    location = 2 * np.log(lean)
    grid = np.sinh(np.linspace(0, location, 400))  # the mode lies between origin and median
    mode = grid[np.argmax(_log_densities(shape, lean, spread, grid))]
    width = spread * np.cosh(location) * (1 if shape == SINH_NORMAL else 1.6)
    centre = origin + scale * mode
    return component(shape, 1.0, centre, scale * width, 1 / width, location, spread, mode)


def _log_densities(shape: float, a: float, b: float, places: ArrayLike) -> Floats:
    line = np.array(places, float)
    shape_log_densities(shape, a, b, line)
    return line


def _maximise(
    bins: Residuals, shape: float, start: list[float], rate: float = TAIL_FIT_RATE
) -> Floats:
    """The likeliest origin, scale and two shape parameters beside the anomalies."""
    theta = np.array([start[0], *np.log(start[1:])])
    scratch = np.empty((N_WORK_LINES, len(bins.values))), np.empty((6, 4))
    fit_shape(shape, theta, bins.values, bins.weights, rate * bins.rivals, *scratch)
    return np.array([theta[0], *np.exp(theta[1:])])
