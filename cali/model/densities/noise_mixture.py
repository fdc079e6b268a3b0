"""The noise of CALI+: a small mixture chosen by BIC, with a thin heavy tail.

A kernel estimate would not do: refitted inside EM, it raises a bump under each anomaly.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cali.arrays import Floats
from cali.model.densities.noise_shapes import (
    BIN_WIDTH,
    START_OUTLIER_RATE,
    Residuals,
    component,
    fit_box,
    fit_gamma,
    fit_logistic,
    fit_sinh,
)
from cali.model.kernels.densities import (
    BOX,
    CENTRE,
    GAMMA,
    GAUSSIAN,
    LEFT,
    LOGISTIC,
    RIGHT,
    SHAPE,
    SINH_LOGISTIC,
    SINH_NORMAL,
    STUDENT_3,
    STUDENT_7,
    WEIGHT,
    WIDTH,
    fit_mixture,
    mixture_densities,
)

MAX_COMPONENTS = 6
HERMITE_3_TO_6 = np.array(  # by rising powers
    [
        [0, -3, 0, 1, 0, 0, 0],
        [3, 0, -6, 0, 1, 0, 0],
        [0, 15, 0, -10, 0, 1, 0],
        [-15, 0, 45, 0, -15, 0, 1],
    ],
    float,
)
HEAVY_SHAPES = (SINH_NORMAL, SINH_LOGISTIC)
EXTRA_PARAMETERS = {GAUSSIAN: 0, LOGISTIC: 2, SINH_LOGISTIC: 2, SINH_NORMAL: 2}  # others: one
# One heavy tail looks much like a lighter one with anomalies in it, so the bulk must ask for it.
SKEW_START, SKEW_COST = 0.3, 2
CLIFF_TAIL, CLIFF_WIDTH = 0.04, 4.0
# What is more common than this in one column is learned as normal, unless children contradict it.
HIGHEST_OUTLIER_RATE = 0.04
ANOMALY_BENEFIT = 1.25  # once a tail is ruled out, doubt goes to the anomalies
TAIL_FROM, BODY_DISCOUNT = 5.0, 0.5


@dataclass(frozen=True)
class Mixture:
    """A density of standardised residuals; `components` is laid out as in `kernels.densities`."""

    components: Floats

    @classmethod
    def gaussian(cls, sd: float = 1.0) -> Mixture:
        return cls(component(GAUSSIAN, 1.0, 0.0, sd))

    def density(self, residuals: Floats) -> Floats:
        densities = np.empty(len(residuals))
        mixture_densities(self.components, np.array(residuals, dtype=float), densities)
        return densities

    def quantile(self, levels: Floats) -> Floats:
        grid, cumulative, _ = self._table
        return np.asarray(np.interp(levels, cumulative, grid))

    @property
    def is_gaussian(self) -> bool:
        """Apart from the thin tail that every fitted mixture has."""
        return self.components[:-1, SHAPE].tolist() == [GAUSSIAN]

    @cached_property
    def peak(self) -> float:
        if self._unimodal:
            return float(self.density(self.components[:, CENTRE]).max())
        return float(self._table[2].max())

    @property
    def median(self) -> float:
        if self._unimodal and self.components[0, SHAPE] not in (LOGISTIC, GAMMA, *HEAVY_SHAPES):
            return float(self.components[0, CENTRE])
        return float(self.quantile(np.array([0.5]))[0])

    @property
    def _unimodal(self) -> bool:
        return bool(self.components[0, WEIGHT] > 0.99)

    @cached_property
    def _table(self) -> tuple[Floats, Floats, Floats]:
        reach = 10 if self.components[0, SHAPE] in HEAVY_SHAPES else 4
        steps = np.sinh(np.linspace(-reach, reach, 100 * reach + 1))
        grid = np.sort((self.components[:, [CENTRE]] + self.components[:, [WIDTH]] * steps).ravel())
        density = self.density(grid)
        cumulative = np.r_[0, np.cumsum(np.diff(grid) * (density[1:] + density[:-1]))]
        return grid, cumulative / cumulative[-1], density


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
        Allow no small component: before anything is known of the anomalies, it would swallow them.
    flexible : bool
        If false, fit one Gaussian.
    """
    bins = residuals.binned()
    # Just off the bulk, a heavy tail and an anomaly look alike; doubt goes to the tail.
    discount = np.where(np.abs(bins.values) < TAIL_FROM, BODY_DISCOUNT, 1.0)
    search = _Search(replace(bins, rivals=bins.rivals * discount), cautious)
    best = search.fit(Mixture.gaussian().components)
    if flexible and not search.looks_gaussian(best):
        best = search.grow(best)
        if len(best.components) > 1 or best.components[0, SHAPE] != GAUSSIAN:
            logistic = fit_logistic(search.bins)
            others = [fit_box(residuals, freedom, step), logistic]
            if abs(skew := np.log(logistic[0, LEFT] / logistic[0, RIGHT])) > 0.7:
                # The short side pins the long tail, which then needs no benefit of the doubt.
                search = _Search(bins, cautious)
                best = search.fit(best.components)
                others[1:] = fit_logistic(bins), fit_gamma(bins, np.sign(skew))
            others += [fit_sinh(search.bins, shape) for shape in HEAVY_SHAPES]
            best = max(best, *map(search.fit, others), key=lambda candidate: candidate.score)
    components = best.components
    if components[:, SHAPE].tolist() == [GAUSSIAN]:  # no tail after all: undo its widening
        components = (
            _Search(replace(bins, rivals=bins.rivals * ANOMALY_BENEFIT), cautious)
            .fit(components)
            .components
        )
    return _with_tail(components, search.n_rows, freedom), best.score


class _Search:
    def __init__(self, bins: Residuals, cautious: bool) -> None:
        self.bins = bins
        self.n_rows = float(bins.weights.sum())
        self.lightest = max(0.05 if cautious else 0.015, 8 / self.n_rows)
        self.scratch = np.empty((MAX_COMPONENTS + 1, len(bins.values)))

    def fit(self, start: Floats) -> _Candidate:
        components, bins = start.copy(), self.bins
        log_likelihood = fit_mixture(
            components,
            bins.values,
            bins.weights,
            bins.rivals,
            START_OUTLIER_RATE,
            HIGHEST_OUTLIER_RATE,
            60,
            self.scratch,
        )
        if len(components) > 1 and components[:, WEIGHT].min() < self.lightest:
            return _Candidate(components, -np.inf)
        shape = components[0, SHAPE]
        n_parameters = 3 * len(components) + EXTRA_PARAMETERS.get(shape, 1)
        if shape in HEAVY_SHAPES and abs(components[0, LEFT]) > SKEW_START:
            n_parameters += SKEW_COST
        return _Candidate(components, log_likelihood - n_parameters * np.log(self.n_rows + 1) / 2)

    def looks_gaussian(self, fitted: _Candidate) -> bool:
        """Whether a score test on the third to sixth moments spares the search for better."""
        bins, (centre, width) = self.bins, fitted.components[0, [CENTRE, WIDTH]]
        density = Mixture(fitted.components).density(bins.values)
        weights = bins.weights * density / (density + START_OUTLIER_RATE * bins.rivals + 1e-300)
        if self.n_rows - weights.sum() > 0.8 * self.lightest * self.n_rows:
            return False  # enough is left over for another component
        moments = weights @ np.vander(((bins.values - centre) / width).clip(-10, 10), 7, True)
        return bool(((HERMITE_3_TO_6 @ moments) ** 2 / [6, 24, 120, 720]).sum() < 7 * self.n_rows)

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
        for shape in (GAUSSIAN, STUDENT_7, STUDENT_3):
            if shape != candidate.components[0, SHAPE]:
                start = candidate.components.copy()
                start[:, SHAPE] = shape
                candidates.append(self.fit(start))
        return max(candidates, key=lambda c: c.score)

    @staticmethod
    def _split(components: Floats) -> Floats:
        k = np.argmax(components[:, WEIGHT] * components[:, WIDTH])
        halves = components[[k, k]]
        halves[:, [WEIGHT, WIDTH]] *= 0.5, 0.7
        halves[:, CENTRE] += np.array([-0.7, 0.7]) * components[k, WIDTH]
        return np.vstack([np.delete(components, k, axis=0), halves])

    def _extended(self, components: Floats) -> Floats:
        """A new component on the unit-wide stretch that the mixture explains worst."""
        values, weights = self.bins.values, self.bins.weights
        explained = Mixture(components).density(values) + HIGHEST_OUTLIER_RATE * self.bins.rivals
        expected = self.n_rows * BIN_WIDTH * explained + 1e-12
        surplus = np.r_[0, np.cumsum(weights * np.log(weights / expected + 1e-12))]
        first, stop = np.searchsorted(values, [values - 0.5, values + 0.5])
        centre = values[np.argmax(surplus[stop] - surplus[first])]
        extended = np.vstack([components, component(components[0, SHAPE], 1 / 9, centre, 0.5)])
        extended[:, WEIGHT] *= 0.9
        return extended


def _with_tail(components: Floats, n_rows: float, freedom: float) -> Mixture:
    """Allow for what a finite sample cannot show: overfitting, and tails beyond its reach."""
    components = components.copy()
    smooth = components[:, SHAPE] != BOX
    components[smooth, WIDTH] *= np.sqrt((n_rows + freedom) / max(n_rows - freedom, 1))
    tail, width = min(max(1 / n_rows, 1e-4), 0.05), 1.0
    if components[0, SHAPE] in HEAVY_SHAPES and abs(components[0, LEFT]) > SKEW_START:
        # Its short side is a cliff, over which any misfit of the location pushes some rows.
        tail, width = max(tail, CLIFF_TAIL), CLIFF_WIDTH
    components[:, WEIGHT] *= (1 - tail) / (components[:, WEIGHT].sum() or 1.0)
    return Mixture(np.vstack([components, component(STUDENT_3, tail, 0.0, width)]))
