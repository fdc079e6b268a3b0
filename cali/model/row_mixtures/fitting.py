"""Fitting the row mixtures.

scikit-learn's mixtures take no weights, classes or Student components, and ten times as long.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from cali.arrays import Floats, Ints, Mask
from cali.model.encodings.columns import Column
from cali.model.encodings.warp import Warp
from cali.model.kernels.regimes import REGIME_FREEDOM, Work, invert_covariances
from cali.model.robust import median, quantiles
from cali.model.row_mixtures.regimes import (
    N_FOLDS,
    Chart,
    Layout,
    RowMixture,
    folds_of,
    log_marginal,
)

SIZES, PROBE_SIZES = (1, 4, 16, 64), (1, 12)
ROWS_PER_COMPONENT = 12
MOST_NUMBERS = 30_000  # in the covariances of one mixture, which bounds the work on a row
FEWEST_MIXTURE_ROWS, MOST_MIXTURE_ROWS, MOST_COLUMNS = 100, 4000, 170
FIRST_STEPS, LATER_STEPS = 5, 3
MOST_FIRST_ROWS = 1500  # on which the components find their places
COMPONENT_PRIOR_ROWS = 3.0  # of the pooled covariance and class shares, in each component
VARIANCE_FLOOR = 3e-3  # added to each variance
MOST_ON_ATOMS = 0.8
MOST_DENSE_CLASSES = 100
CLASS_DISTANCE = 1.5  # standard units, when the components are first placed
LINEAR_REACH = 8.0  # standard units


class RegimeFit:
    """The mixtures' state across the rounds of EM.

    Parameters
    ----------
    values : rows × columns
        In standard units, NaN at gaps.
    filled : rows × columns
        The same, with estimates in the gaps.
    meaningful : columns
        Those whose gaps mark a group of rows, which the mixtures must not miss.
    """

    def __init__(
        self,
        columns: Sequence[Column],
        values: Floats,
        filled: Floats,
        rng: np.random.Generator,
        meaningful: Mask | bool = False,
    ) -> None:
        self.rng, gaps = rng, np.isnan(values)
        varies = np.array([c.continuous or len(c.atoms) > 1 for c in columns])
        covered = np.flatnonzero(varies & (gaps.mean(axis=0) < 0.5))
        self.columns = [columns[j] for j in covered.tolist()]
        discrete = {j for j in covered.tolist() if _is_mostly_atoms(columns[j], values[:, j])}
        self.layout = Layout.over(covered, columns, discrete)
        # Estimates are too neat to learn from, unless complete rows are scarce.
        complete = ~(gaps & ~np.asarray(meaningful))[:, covered].any(axis=1)
        self.rows = np.flatnonzero(complete | (complete.mean() < 0.5))
        self.rows = np.sort(rng.permutation(self.rows)[:MOST_MIXTURE_ROWS])
        self.recorded, self.filled = values[np.ix_(self.rows, covered)], filled[self.rows]

    @property
    def possible(self) -> bool:
        n_columns = len(self.columns)
        enough = len(self.rows) >= max(FEWEST_MIXTURE_ROWS, 3 * n_columns)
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
            grid = quantiles(z, np.linspace(0, 1, 65)) if self.layout.numeric[j] else z[:0]
            grid = np.union1d(grid, column.atoms)
            marginals.append((grid, log_marginal(charts, j, grid)))
        return tuple(marginals)

    @cached_property
    def _fits(self) -> list[_ChartFit]:
        return [self._chart_fit(_linear_warp), self._chart_fit(_log_warp)]

    def _chart_fit(self, choose: Callable[[Column, Floats], Warp]) -> _ChartFit:
        z = self.filled[:, self.layout.columns]
        numeric = np.flatnonzero(self.layout.numeric).tolist()
        warps = tuple(
            choose(column, z[:, j]) if j in numeric else Warp()
            for j, column in enumerate(self.columns)
        )
        steps = [self.columns[j].resolution * median(warps[j].slope(z[:, j])) for j in numeric]
        chart, floor = Chart(self.layout, warps, ()), VARIANCE_FLOOR + np.square(steps) / 12
        return _ChartFit(chart, chart.points(z), folds_of(self.recorded), floor, self.rng)


@dataclass(frozen=True)
class _Rows:
    positions: Ints
    moments: np.ndarray
    indicators: Any  # of the classes: an array, or a sparse one
    weights: Floats

    @property
    def shares(self) -> Floats:
        return np.asarray(self.weights / self.weights.sum())


class _ChartFit:
    """EM on sufficient statistics in single precision, so that each step is two matrix products."""

    def __init__(
        self, chart: Chart, points: Floats, folds: Ints, floor: Floats, rng: np.random.Generator
    ) -> None:
        self.chart, self.folds, self.floor, self.rng = chart, folds, floor, rng
        layout = chart.layout
        self.numbers = points[:, layout.numeric].clip(-30, 30)
        n_rows, self.size = self.numbers.shape
        self.indicators: Any = np.zeros((n_rows, layout.starts[-1]), np.float32)
        for j in np.flatnonzero(~layout.numeric):
            self.indicators[np.arange(n_rows), layout.starts[j] + points[:, j].astype(int)] = 1
        if layout.starts[-1] > MOST_DENSE_CLASSES:
            from scipy.sparse import csr_array  # slow to import, and seldom needed

            self.indicators = csr_array(self.indicators)
        self.pairs = np.triu_indices(self.size)
        x = self.numbers.astype(np.float32)
        products = [x[:, [j]] * x[:, j:] for j in range(self.size)]  # in the order of `pairs`
        self.moments = np.hstack([np.ones((n_rows, 1), np.float32), x, *products])
        self.mixtures: dict[tuple[int, int], RowMixture] = {}

    def probe(self, weights: Floats) -> RowMixture:
        weights = weights * (self.folds != 0)
        rows = self._used(weights, MOST_MIXTURE_ROWS)
        starts = [self._start(size, rows) for size in self._affordable(PROBE_SIZES)]
        return RowMixture.average([self._improve(s, rows, LATER_STEPS) for s in starts])

    def refit(self, weights: Floats) -> Chart:
        by_fold, sizes, is_first = [], self._affordable(SIZES), not self.mixtures
        for fold in range(N_FOLDS):
            outside = (weights + 1e-6) * (self.folds != fold)
            rows = self._used(outside, MOST_FIRST_ROWS if is_first else MOST_MIXTURE_ROWS)
            for size in sizes:
                start = self._start(size, rows) if is_first else self.mixtures[fold, size]
                n_steps = FIRST_STEPS if is_first else LATER_STEPS
                self.mixtures[fold, size] = self._improve(start, rows, n_steps)
            by_fold.append(RowMixture.average([self.mixtures[fold, size] for size in sizes]))
        return replace(self.chart, mixtures=tuple(by_fold))

    def _affordable(self, sizes: Sequence[int]) -> list[int]:
        most = min(len(self.numbers) // ROWS_PER_COMPONENT, MOST_NUMBERS // (self.size**2 + 1))
        return sorted({max(min(size, most), 1) for size in sizes})

    def _used(self, weights: Floats, most: int) -> _Rows:
        positions = np.flatnonzero(weights + 1e-12 > 1e-6 * weights.max())
        if len(positions) > most:
            positions = self.rng.choice(positions, most, replace=False)
        statistics = self.moments[positions], self.indicators[positions]
        return _Rows(positions, *statistics, weights[positions] + 1e-12)

    def _start(self, n_components: int, rows: _Rows) -> RowMixture:
        points, classes = self.numbers[rows.positions], rows.indicators
        few = len(points) < n_components
        centres = self.rng.choice(len(points), n_components, few, rows.shares)
        # Every row has equally many classes, so only those that it shares with a centre matter.
        shared = classes @ classes[centres].T
        shared = shared if isinstance(shared, np.ndarray) else shared.toarray()
        closeness = points @ points[centres].T + CLASS_DISTANCE**2 * shared
        nearest = ((points[centres] ** 2).sum(axis=1) - 2 * closeness).argmin(axis=1)
        shares = np.zeros((n_components, len(points)), np.float32)
        shares[nearest, np.arange(len(points))] = rows.weights
        return self._maximise(shares, rows)

    def _improve(self, mixture: RowMixture, rows: _Rows, n_steps: int) -> RowMixture:
        weights, moments = rows.weights.astype(np.float32), rows.moments.T
        if len(mixture.log_weights) == 1:
            return self._maximise(weights[None], rows)
        twice = 2.0 - (self.pairs[0] == self.pairs[1])
        for _ in range(n_steps):
            precisions, log_roots = _inverses(mixture.covariances)
            pulls = (precisions @ mixture.means[:, :, None])[:, :, 0]
            quadratic = precisions[:, self.pairs[0], self.pairs[1]] * twice
            constants = REGIME_FREEDOM + (pulls * mixture.means).sum(axis=1)
            logs = np.column_stack([constants, -2 * pulls, quadratic]).astype(np.float32) @ moments
            np.log(np.maximum(logs, REGIME_FREEDOM, out=logs), out=logs)
            logs *= -(REGIME_FREEDOM + self.size) / 2
            logs += (mixture.log_weights - log_roots).astype(np.float32)[:, None]
            if mixture.log_shares.size:
                logs += (rows.indicators @ mixture.log_shares.T.astype(np.float32)).T
            logs -= logs.max(axis=0)
            shares = np.exp(np.maximum(logs, -30, out=logs), out=logs)  # denormal numbers are slow
            shares *= weights / shares.sum(axis=0)
            mixture = self._maximise(shares, rows)
        return mixture

    def _maximise(self, shares: np.ndarray, rows: _Rows) -> RowMixture:
        """Plain moments, which leave a Student component somewhat wide, and so cautious."""
        size = self.size
        sums, tallies = ((shares @ x).astype(float) for x in (rows.moments, rows.indicators))
        counts = sums[:, 0] + 1e-9
        means = sums[:, 1 : size + 1] / counts[:, None]
        scatter = np.empty((len(counts), size, size))
        scatter[:, self.pairs[0], self.pairs[1]] = sums[:, size + 1 :]
        scatter[:, self.pairs[1], self.pairs[0]] = sums[:, size + 1 :]
        scatter -= counts[:, None, None] * means[:, :, None] * means[:, None]
        pooled = scatter.sum(axis=0) / counts.sum()
        scatter += COMPONENT_PRIOR_ROWS * (pooled + 0.05 * np.diag(np.diag(pooled)))
        covariances = scatter / (counts + COMPONENT_PRIOR_ROWS)[:, None, None] + np.diag(self.floor)
        usual = (tallies.sum(axis=0) + 0.1) / (counts.sum() + 1)
        log_shares = np.log((tallies + 0.3 * usual) / (counts + 0.3)[:, None])
        log_weights = np.log((counts + 0.5) / (counts + 0.5).sum())
        return RowMixture(log_weights, means, covariances, log_shares)


def _is_mostly_atoms(column: Column, z: Floats) -> bool:
    """Then the other values would pass for the far tail of a narrow component."""
    return not column.continuous or np.isin(z[~np.isnan(z)], column.atoms).mean() > MOST_ON_ATOMS


def _inverses(covariances: Floats) -> tuple[Floats, Floats]:
    """The precisions, and half the log determinant of each covariance."""
    n_components, size, _ = covariances.shape
    work, precisions = Work.of(size, n_components), np.empty((size, size, n_components))
    invert_covariances(np.ascontiguousarray(covariances.T), work, precisions)
    return precisions.T, -work.logs[0].sum(axis=0)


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
