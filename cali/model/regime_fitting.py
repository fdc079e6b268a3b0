"""Fitting the row mixtures.

scikit-learn's mixtures take no weights, classes or Student components, and ten times as long.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from cali.arrays import Floats, Ints
from cali.model.columns import Column
from cali.model.kernels.regimes import FREEDOM
from cali.model.regimes import (
    N_FOLDS,
    Chart,
    Layout,
    RowMixture,
    folds_of,
    log_marginal,
)
from cali.model.robust import median, quantiles
from cali.model.warp import Warp

SIZES, PROBE_SIZES = (1, 4, 16, 64), (1, 12)
ROWS_PER_COMPONENT = 12
MOST_NUMBERS = 30_000  # in the covariances of one mixture, which bounds the work on a row
FEWEST_ROWS, MOST_ROWS, MOST_COLUMNS = 100, 6000, 170
FIRST_STEPS, LATER_STEPS = 5, 3
PRIOR_ROWS = 3.0  # of the pooled covariance and class shares, in each component
FLOOR = 3e-3  # added to each variance
LINEAR_REACH = 8.0  # standard units


class RegimeFit:
    """The mixtures' state across the rounds of EM.

    Parameters
    ----------
    values : rows × columns
        In standard units, NaN at gaps.
    filled : rows × columns
        The same, with estimates in the gaps.
    """

    def __init__(
        self, columns: Sequence[Column], values: Floats, filled: Floats, rng: np.random.Generator
    ) -> None:
        self.rng, gaps = rng, np.isnan(values)
        varies = np.array([c.continuous or len(c.atoms) > 1 for c in columns])
        covered = np.flatnonzero(varies & (gaps.mean(axis=0) < 0.5))
        self.columns = [columns[j] for j in covered.tolist()]
        self.layout = Layout.over(covered, columns)
        # Estimates are too neat to learn from, unless complete rows are scarce.
        complete = ~gaps[:, covered].any(axis=1)
        self.rows = np.flatnonzero(complete | (complete.mean() < 0.5))
        self.rows = np.sort(rng.permutation(self.rows)[:MOST_ROWS])
        self.recorded, self.filled = values[np.ix_(self.rows, covered)], filled[self.rows]

    @property
    def possible(self) -> bool:
        n_columns = len(self.columns)
        enough = len(self.rows) >= max(FEWEST_ROWS, 3 * n_columns)
        # Copies of a row share its fold, and each fold needs others to learn from.
        spread = enough and np.bincount(folds_of(self.recorded)).max() < 0.75 * len(self.rows)
        return bool(2 <= n_columns <= MOST_COLUMNS and spread)

    def probe(self, clean: Floats) -> tuple[Chart, ...]:
        """A cheap first look: small mixtures that can judge the first fold only."""
        return tuple(replace(fit.chart, mixtures=(fit.probe(clean),)) for fit in self._fits)

    def refit(self, clean: Floats) -> tuple[Chart, ...]:
        """`clean` is the chance of being so, for each of `rows`."""
        return tuple(fit.refit(clean) for fit in self._fits)

    def marginals(self, charts: Sequence[Chart]) -> tuple[tuple[Floats, Floats], ...]:
        marginals = []
        for j, column in enumerate(self.columns):
            z = self.filled[:, self.layout.columns[j]]
            grid = quantiles(z, np.linspace(0, 1, 65)) if column.continuous else z[:0]
            grid = np.union1d(grid, column.atoms)
            marginals.append((grid, log_marginal(charts, j, grid)))
        return tuple(marginals)

    @cached_property
    def _fits(self) -> list[_ChartFit]:
        return [self._chart_fit(_linear_warp), self._chart_fit(_log_warp)]

    def _chart_fit(self, choose: Callable[[Column, Floats], Warp]) -> _ChartFit:
        z = self.filled[:, self.layout.columns]
        pairs = list(zip(self.columns, z.T, strict=True))
        warps = tuple(choose(c, x) if c.continuous else Warp() for c, x in pairs)
        steps = [
            c.resolution * median(warp.slope(x))
            for (c, x), warp in zip(pairs, warps, strict=True)
            if c.continuous
        ]
        chart, floor = Chart(self.layout, warps, ()), FLOOR + np.square(steps) / 12
        return _ChartFit(chart, chart.points(z), folds_of(self.recorded), floor, self.rng)


class _ChartFit:
    """EM on sufficient statistics, so that each step is two matrix products."""

    def __init__(
        self, chart: Chart, points: Floats, folds: Ints, floor: Floats, rng: np.random.Generator
    ) -> None:
        self.chart, self.folds, self.floor, self.rng = chart, folds, floor, rng
        layout = chart.layout
        self.numbers = points[:, layout.numeric].clip(-30, 30)
        n_rows, self.size = self.numbers.shape
        self.indicators = np.zeros((n_rows, layout.starts[-1]))
        for j in np.flatnonzero(~layout.numeric):
            self.indicators[np.arange(n_rows), layout.starts[j] + points[:, j].astype(int)] = 1
        self.pairs = np.triu_indices(self.size)
        self.mixtures: dict[tuple[int, int], RowMixture] = {}

    def probe(self, weights: Floats) -> RowMixture:
        weights = weights * (self.folds != 0)
        starts = [self._start(size, weights) for size in self._affordable(PROBE_SIZES)]
        return RowMixture.average([self._improve(s, weights, LATER_STEPS) for s in starts])

    def refit(self, weights: Floats) -> Chart:
        by_fold = []
        for fold in range(N_FOLDS):
            outside = (weights + 1e-6) * (self.folds != fold)
            sizes = self._affordable(SIZES)
            for size in sizes:
                known = self.mixtures.get((fold, size))
                start = known or self._start(size, outside)
                n_steps = LATER_STEPS if known else FIRST_STEPS
                self.mixtures[fold, size] = self._improve(start, outside, n_steps)
            by_fold.append(RowMixture.average([self.mixtures[fold, size] for size in sizes]))
        return replace(self.chart, mixtures=tuple(by_fold))

    def _affordable(self, sizes: Sequence[int]) -> list[int]:
        most = min(len(self.numbers) // ROWS_PER_COMPONENT, MOST_NUMBERS // (self.size**2 + 1))
        return sorted({max(min(size, most), 1) for size in sizes})

    def _start(self, n_components: int, weights: Floats) -> RowMixture:
        points, weights = np.c_[self.numbers, 1.5 * self.indicators], weights + 1e-12
        chosen = self.rng.choice(len(points), n_components, False, weights / weights.sum())
        centres = points[chosen]
        nearest = ((centres**2).sum(axis=1) - 2 * points @ centres.T).argmin(axis=1)
        used = weights > 1e-6 * weights.max()
        shares = np.eye(n_components)[nearest[used]] * weights[used, None]
        return self._maximise(self._statistics(used), self.indicators[used], shares)

    def _statistics(self, rows: np.ndarray) -> Floats:
        x = self.numbers[rows]
        return np.column_stack([np.ones(len(x)), x, x[:, self.pairs[0]] * x[:, self.pairs[1]]])

    def _improve(self, mixture: RowMixture, weights: Floats, n_steps: int) -> RowMixture:
        used = weights > 1e-6 * weights.max()
        statistics, indicators = self._statistics(used), self.indicators[used]
        if len(mixture.log_weights) == 1:
            return self._maximise(statistics, indicators, weights[used, None])
        twice = 2.0 - (self.pairs[0] == self.pairs[1])
        for _ in range(n_steps):
            precisions = np.linalg.inv(mixture.covariances)
            pulls = (precisions @ mixture.means[:, :, None])[:, :, 0]
            quadratic = precisions[:, self.pairs[0], self.pairs[1]] * twice
            terms = np.column_stack([(pulls * mixture.means).sum(axis=1), -2 * pulls, quadratic])
            logs = np.log1p(np.maximum(statistics @ terms.T, 0) / FREEDOM)
            logs *= -(FREEDOM + self.size) / 2
            logs += mixture.log_weights + np.linalg.slogdet(precisions)[1] / 2
            if indicators.shape[1]:
                logs += indicators @ mixture.log_shares.T
            shares = np.exp(logs - logs.max(axis=1, keepdims=True))
            shares *= (weights[used] / shares.sum(axis=1))[:, None]
            mixture = self._maximise(statistics, indicators, shares)
        return mixture

    def _maximise(self, statistics: Floats, indicators: Floats, shares: Floats) -> RowMixture:
        """Plain moments, which leave a Student component somewhat wide, and so cautious."""
        sums, size = shares.T @ statistics, self.size
        counts = sums[:, 0] + 1e-9
        means = sums[:, 1 : size + 1] / counts[:, None]
        scatter = np.empty((len(counts), size, size))
        scatter[:, self.pairs[0], self.pairs[1]] = sums[:, size + 1 :]
        scatter[:, self.pairs[1], self.pairs[0]] = sums[:, size + 1 :]
        scatter -= counts[:, None, None] * means[:, :, None] * means[:, None]
        pooled = scatter.sum(axis=0) / counts.sum()
        scatter += PRIOR_ROWS * (pooled + 0.05 * np.diag(np.diag(pooled)))
        covariances = scatter / (counts + PRIOR_ROWS)[:, None, None] + np.diag(self.floor)
        tallies = shares.T @ indicators
        usual = (tallies.sum(axis=0) + 0.1) / (counts.sum() + 1)
        log_shares = np.log((tallies + 0.3 * usual) / (counts + 0.3)[:, None])
        log_weights = np.log((counts + 0.5) / (counts + 0.5).sum())
        return RowMixture(log_weights, means, covariances, log_shares)


def _linear_warp(column: Column, z: Floats) -> Warp:
    return _standardising(0.0, LINEAR_REACH, z)


def _log_warp(column: Column, z: Floats) -> Warp:
    """A logarithm where the column is never negative, which makes products and ratios linear."""
    sizes = z - column.zero
    if np.mean(sizes < -1e-9) > 0.02 or not (sizes > 1e-9).any():
        return _standardising(0.0, 2.0, z)
    small = quantiles(sizes[sizes > 1e-9], [0.02])[0]
    return _standardising(column.zero, small * (2 if np.mean(sizes <= 1e-9) > 0.02 else 0.1), z)


def _standardising(origin: float, width: float, z: Floats) -> Warp:
    logs = np.arcsinh((z - origin) / width)
    scale = np.clip(logs, *quantiles(logs, [0.02, 0.98])).std() or logs.std() or 1.0
    return Warp(origin, float(width), median(logs), float(scale))
