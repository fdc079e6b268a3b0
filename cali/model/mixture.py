"""The noise of CALI+: a small mixture chosen by BIC, with a thin heavy tail.

A kernel estimate would not do: refitted inside EM, it raises a bump under each anomaly.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cali.arrays import Floats
from cali.model.kernels.densities import (
    BOX,
    CENTRE,
    GAUSSIAN,
    SHAPE,
    STUDENT_3,
    STUDENT_7,
    WEIGHT,
    WIDTH,
    fit_mixture,
    mixture_densities,
)

MAX_COMPONENTS = 6
BIN_WIDTH = 0.1
# What is more common than this in one column is learned as normal, unless children contradict it.
HIGHEST_RATE = 0.04
SHOULDER, SHOULDER_DISCOUNT = 5.0, 0.5


@dataclass(frozen=True)
class Mixture:
    """A density of standardised residuals; `components` is laid out as in `kernels.densities`."""

    components: Floats

    @classmethod
    def gaussian(cls, sd: float = 1.0) -> Mixture:
        return cls(np.array([[GAUSSIAN, 1.0, 0.0, sd, 0.0]]))

    def density(self, residuals: Floats) -> Floats:
        densities = np.empty(len(residuals))
        mixture_densities(self.components, np.array(residuals, dtype=float), densities)
        return densities

    def quantile(self, levels: Floats) -> Floats:
        grid, cumulative, _ = self._table
        return np.asarray(np.interp(levels, cumulative, grid))

    @property
    def peak(self) -> float:
        return float(self._table[2].max())

    @cached_property
    def _table(self) -> tuple[Floats, Floats, Floats]:
        steps = np.sinh(np.linspace(-4, 4, 401))
        grid = np.sort((self.components[:, [CENTRE]] + self.components[:, [WIDTH]] * steps).ravel())
        density = self.density(grid)
        cumulative = np.r_[0, np.cumsum(np.diff(grid) * (density[1:] + density[:-1]))]
        return grid, cumulative / cumulative[-1], density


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
        weights = np.bincount(bin_of, self.weights)
        values, rivals = (
            np.bincount(bin_of, self.weights * x) / weights for x in (self.values, self.rivals)
        )
        return Residuals(values, weights, rivals)


@dataclass(frozen=True)
class _Candidate:
    components: Floats
    score: float


def select_mixture(
    residuals: Residuals, freedom: float, step: float, *, cautious: bool, flexible: bool = True
) -> tuple[Mixture, float]:
    """The mixture with the best BIC, and that score.

    Parameters
    ----------
    freedom : float
        Degrees of freedom that the mechanism has already spent on these rows.
    step : float
        The rounding of the values, in the residuals' units.
    cautious : bool
        Allow no small component and no heavy tail. Before anything is known of the anomalies,
        either would swallow them.
    flexible : bool
        If false, fit one Gaussian.
    """
    # Just off the bulk, a heavy tail and an anomaly look alike; doubt goes to the tail.
    discount = np.where(np.abs(residuals.values) < SHOULDER, SHOULDER_DISCOUNT, 1.0)
    residuals = Residuals(residuals.values, residuals.weights, residuals.rivals * discount)
    search = _Search(residuals.binned(), cautious)
    best = search.fit(Mixture.gaussian().components)
    if flexible:
        best = search.grow(best)
        if len(best.components) > 1 or search.n_rows < 500:
            box = _box(residuals, freedom, step)
            best = max(best, search.fit(box), key=lambda candidate: candidate.score)
    return _with_tail(best.components, search.n_rows, freedom), best.score


class _Search:
    def __init__(self, bins: Residuals, cautious: bool) -> None:
        self.bins = bins
        self.n_rows = float(bins.weights.sum())
        self.shapes = (GAUSSIAN,) if cautious else (GAUSSIAN, STUDENT_7, STUDENT_3)
        self.lightest = max(0.05 if cautious else 0.015, 8 / self.n_rows)
        self.scratch = np.empty((MAX_COMPONENTS, 5))

    def fit(self, start: Floats) -> _Candidate:
        components, bins = start.copy(), self.bins
        log_likelihood = fit_mixture(
            components, bins.values, bins.weights, bins.rivals, 0.01, HIGHEST_RATE, 60, self.scratch
        )
        if len(components) > 1 and components[:, WEIGHT].min() < self.lightest:
            return _Candidate(components, -np.inf)
        n_parameters = 3 * len(components) + (components[0, SHAPE] != GAUSSIAN)
        return _Candidate(components, log_likelihood - n_parameters * np.log(self.n_rows + 1) / 2)

    def grow(self, start: _Candidate) -> _Candidate:
        """Add components for as long as the score rises."""
        best = self._best_shape(start)
        while len(best.components) < MAX_COMPONENTS:
            starts = self._split(best.components), self._extended(best.components)
            larger = self._best_shape(max(map(self.fit, starts), key=lambda c: c.score))
            if larger.score <= best.score:
                break
            best = larger
        return best

    def _best_shape(self, candidate: _Candidate) -> _Candidate:
        candidates = [candidate]
        for shape in self.shapes:
            if shape != candidate.components[0, SHAPE]:
                start = candidate.components.copy()
                start[:, SHAPE] = shape
                candidates.append(self.fit(start))
        return max(candidates, key=lambda c: c.score)

    @staticmethod
    def _split(components: Floats) -> Floats:
        k = np.argmax(components[:, WEIGHT] * components[:, WIDTH])
        halves = components[[k, k]] * [1, 0.5, 1, 0.7, 1]
        halves[:, CENTRE] += np.array([-0.7, 0.7]) * components[k, WIDTH]
        return np.vstack([np.delete(components, k, axis=0), halves])

    def _extended(self, components: Floats) -> Floats:
        """A new component on the unit-wide stretch that the mixture explains worst."""
        values, weights = self.bins.values, self.bins.weights
        explained = Mixture(components).density(values) + HIGHEST_RATE * self.bins.rivals
        expected = self.n_rows * BIN_WIDTH * explained + 1e-12
        surplus = np.r_[0, np.cumsum(weights * np.log(weights / expected + 1e-12))]
        first, stop = np.searchsorted(values, [values - 0.5, values + 0.5])
        centre = values[np.argmax(surplus[stop] - surplus[first])]
        added = [components[0, SHAPE], 0.1, centre, 0.5, 0.0]
        return np.vstack([components * [1, 0.9, 1, 1, 1], added])


def _box(residuals: Residuals, freedom: float, step: float) -> Floats:
    """The likeliest uniform: each edge moves out while the points it takes in pay for it."""
    order = np.argsort(residuals.values)
    values, weights = residuals.values[order], residuals.weights[order]
    n_rows, middle = weights.sum(), len(values) // 2
    length = 2 * (values[middle + middle // 2] - values[middle // 2]) + BIN_WIDTH
    gains = weights * np.log1p(1 / (length * 0.01 * residuals.rivals[order] + 1e-12))
    balance = np.cumsum(gains) - n_rows * np.clip(values, -1e3, 1e3) / length
    low = values[np.argmin((balance - gains)[: middle + 1])]
    high = values[middle + np.argmax(balance[middle:])]
    half = max((high - low) / 2, BIN_WIDTH)
    # The edges are blurred by the gaps between points, the mechanism's error and the rounding.
    edge = 8 / n_rows + np.sqrt(max(freedom - 1, 0) / n_rows) + 0.4 * step / half
    return np.array([[BOX, 1.0, (low + high) / 2, half, edge]])


def _with_tail(components: Floats, n_rows: float, freedom: float) -> Mixture:
    """Allow for what a finite sample cannot show: overfitting, and tails beyond its reach."""
    components = components.copy()
    smooth = components[:, SHAPE] != BOX
    components[smooth, WIDTH] *= np.sqrt((n_rows + freedom) / max(n_rows - freedom, 1))
    tail = min(max(1 / n_rows, 1e-4), 0.05)
    components[:, WEIGHT] *= (1 - tail) / (components[:, WEIGHT].sum() or 1.0)
    return Mixture(np.vstack([components, [STUDENT_3, tail, 0.0, 1.0, 0.0]]))
