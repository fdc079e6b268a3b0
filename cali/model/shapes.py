"""Fitting the noise shapes that EM on a mixture cannot: a box, and exponential or heavy tails.

With a tail that is too heavy the noise swallows the anomalies, and with one too light it raises
false alarms.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import betaln, gammaln, zeta

from cali.arrays import Floats
from cali.model.kernels.densities import (
    BOX,
    GAMMA,
    GAMMA_SOFTNESS,
    LOGISTIC,
    N_FIELDS,
    SINH_NORMAL,
)

BIN_WIDTH = 0.1
START_RATE = 0.01
TAIL_FIT_RATE = 0.02  # generous, so that the bulk sets the tail and the anomalies do not
HEAVY_FIT_RATE = 0.002
LOG_LIMITS = np.log([0.03, 30.0])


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
        _, bin_of = np.unique(place * 16 + rivalry, return_inverse=True)
        weights = np.asarray(np.bincount(bin_of, self.weights), dtype=float)
        values, rivals = (
            np.bincount(bin_of, self.weights * x) / weights for x in (self.values, self.rivals)
        )
        return Residuals(values, weights, rivals)


def fit_box(residuals: Residuals, freedom: float, step: float) -> Floats:
    """The likeliest uniform: each edge moves out while the points it takes in pay for it."""
    order = np.argsort(residuals.values)
    values, weights = residuals.values[order], residuals.weights[order]
    n_rows, middle = weights.sum(), len(values) // 2
    length = 2 * (values[middle + middle // 2] - values[middle // 2]) + BIN_WIDTH
    gains = weights * np.log1p(1 / (length * START_RATE * residuals.rivals[order] + 1e-12))
    balance = np.cumsum(gains) - n_rows * np.clip(values, -1e3, 1e3) / length
    low = values[np.argmin((balance - gains)[: middle + 1])]
    high = values[middle + np.argmax(balance[middle:])]
    half = max((high - low) / 2, BIN_WIDTH)
    # The edges are blurred by the gaps between points, the mechanism's error and the rounding.
    edge = 8 / n_rows + np.sqrt(max(freedom - 1, 0) / n_rows) + 0.4 * step / half
    return component(BOX, 1.0, (low + high) / 2, half, edge)


def fit_logistic(bins: Residuals) -> Floats:
    """The type IV logistic exp(a t) / (1 + exp(t))^(a + b), from Laplace to Gaussian and Gumbel."""

    def log_density(t: Floats, a: Floats, b: Floats) -> Floats:
        return np.asarray(a * t - (a + b) * np.logaddexp(0, t) - betaln(a, b))

    origin, scale, a, b = _maximise(bins, log_density, [0.0, 0.45, 0.7, 0.7])
    mode = np.log(a / b)
    spread = np.sqrt(1 / a**2 + 1 / a + 1 / b**2 + 1 / b)  # about the standard deviation of t
    height = float(log_density(mode, a, b) + np.log(spread))
    return component(LOGISTIC, 1.0, origin + scale * mode, scale * spread, 1 / spread, a, b, height)


def fit_gamma(bins: Residuals, side: float) -> Floats:
    """A gamma law with its long tail on this side, and its hard edge softened."""

    def log_density(t: Floats, power: Floats) -> Floats:
        s = GAMMA_SOFTNESS * np.logaddexp(0, t / GAMMA_SOFTNESS) + 1e-300
        k = power + 1
        total = gammaln(k) + k * np.log(GAMMA_SOFTNESS) + np.log(zeta(k, GAMMA_SOFTNESS))
        return np.asarray(power * np.log(s) - s - total)

    mirrored = replace(bins, values=side * bins.values)
    origin, scale, power = _maximise(mirrored, log_density, [-1.8, 0.7, 2.0])
    mode = power + GAMMA_SOFTNESS * np.log(-np.expm1(-power / GAMMA_SOFTNESS))
    spread = np.sqrt(power + 1)
    height = float(log_density(mode, power) + np.log(spread) - power * np.log(power) + power)
    centre = side * (origin + scale * mode)
    return component(GAMMA, 1.0, centre, scale * spread, side / spread, mode, power, height)


def fit_sinh(bins: Residuals, shape: float) -> Floats:
    """Johnson's unbounded law, whose limit is the lognormal, or its twin with Pareto tails."""

    def log_density(t: Floats, lean: Floats, spread: Floats) -> Floats:
        u = np.abs(np.arcsinh(t) - 2 * np.log(lean)) / spread
        base = -(u * u + np.log(2 * np.pi)) / 2
        if shape != SINH_NORMAL:
            base = -u - 2 * np.log1p(np.exp(-u))
        return np.asarray(base - np.log(spread) - np.log1p(t * t) / 2)

    cumulative = np.cumsum(bins.weights) / bins.weights.sum()
    low, middle, high = np.interp([0.1, 0.5, 0.9], cumulative, bins.values)
    skew = np.log((high - middle + BIN_WIDTH) / (middle - low + BIN_WIDTH))
    lean, spread = np.clip(1.5 * skew, -3, 3), 0.9 if shape == SINH_NORMAL else 0.5
    scale = max((high - low) / (2.9 * np.cosh(lean)), 0.03)
    start = [middle - scale * np.sinh(lean), scale, np.exp(lean / 2), spread]
    origin, scale, lean, spread = _maximise(bins, log_density, start, HEAVY_FIT_RATE)
    location = 2 * np.log(lean)
    grid = np.sinh(np.linspace(0, location, 400))  # the mode lies between origin and median
    mode = grid[np.argmax(log_density(grid, lean, spread))]
    width = spread * np.cosh(location) * (1 if shape == SINH_NORMAL else 1.6)
    centre = origin + scale * mode
    return component(shape, 1.0, centre, scale * width, 1 / width, location, spread, mode)


def _maximise(
    bins: Residuals,
    log_density: Callable[..., Floats],
    start: list[float],
    rate: float = TAIL_FIT_RATE,
) -> Floats:
    """The likeliest origin, scale and shape parameters beside the anomalies.

    Levenberg-Marquardt, with the outer product of the scores for the curvature.
    """
    nudges = np.vstack([np.zeros(len(start)), 1e-6 * np.eye(len(start))])

    def evaluate(theta: Floats) -> tuple[float, Floats]:
        origin, *logs = (theta + nudges).T[:, :, None]
        t = np.clip((bins.values - origin) / np.exp(logs[0]), -1e4, 1e4)
        density = np.exp(log_density(t, *np.exp(logs[1:])) - logs[0])
        log_total = np.log(density + rate * bins.rivals + 1e-300)
        return float(bins.weights @ log_total[0]), (log_total[1:] - log_total[0]) / 1e-6

    theta, damping = np.r_[start[0], np.log(start[1:])], 1.0
    best, scores = evaluate(theta)
    for _ in range(25):
        curvature = (scores * bins.weights) @ scores.T + damping * np.eye(len(theta))
        step = np.linalg.solve(curvature, scores @ bins.weights)
        trial = theta + step / max(np.abs(step).max(), 1.0)
        trial[1:] = np.clip(trial[1:], *LOG_LIMITS)
        outcome = evaluate(trial)
        gain, damping = outcome[0] - best, damping * (0.3 if outcome[0] > best else 10)
        if gain > 0:
            theta, (best, scores) = trial, outcome
        if abs(gain) < 0.05:
            break
    return np.r_[theta[0], np.exp(theta[1:])]
