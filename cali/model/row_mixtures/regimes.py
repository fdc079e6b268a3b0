"""A density of whole rows that needs no graph: a mixture whose components are hidden regimes.

It is kept in two coordinates, in which sums and products are linear, and once for each fold of the
rows. A row's values decide its fold, so the mixture that judges it never saw it, or a copy of it.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import gammaln

from cali.arrays import Floats, Ints
from cali.model.encodings.columns import Column
from cali.model.encodings.warp import Warp
from cali.model.kernels.regimes import REGIME_FREEDOM, Components, Work, judge_rows

WHOLE, WITHOUT_EACH, UP_TO_EACH = range(3)
N_FOLDS = 4
LANES = 8  # numbers in the widest vector units


def folds_of(z: Floats) -> Ints:
    """The last digits of a weighted sum of each row. Saved models depend on these weights."""
    total = np.full(len(z), 0.1)
    for j, column in enumerate(np.nan_to_num(z).clip(-50, 50).T):
        total += 100 * np.sqrt(j + np.pi) * column  # BLAS would round by the other rows
    return np.asarray(np.floor(total) % N_FOLDS, np.int64)


@dataclass(frozen=True)
class Layout:
    """Which columns the mixtures cover, in causal order, and the classes of the discrete ones.

    Attributes
    ----------
    atoms : one array for each covered column
        Its classes, in standard units; none if it is read as numbers. Any other value is one more.
    """

    columns: Ints
    atoms: tuple[Floats, ...]

    @classmethod
    def over(cls, covered: Ints, columns: Sequence[Column], discrete: Collection[int]) -> Layout:
        atoms = (columns[j].atoms[: None if j in discrete else 0] for j in covered.tolist())
        return cls(covered, tuple(atoms))

    @cached_property
    def numeric(self) -> np.ndarray:
        return np.array([len(atoms) == 0 for atoms in self.atoms], bool)

    @cached_property
    def slots(self) -> Ints:
        return np.where(self.numeric, np.cumsum(self.numeric) - 1, -1).astype(np.int64)

    @cached_property
    def starts(self) -> Ints:
        """The first class of each column among all classes, and last their number."""
        return np.cumsum([0, *(len(a) + 1 if len(a) else 0 for a in self.atoms)], dtype=np.int64)

    def classes(self, j: int, z: Floats) -> Floats:
        atoms = self.atoms[j]
        position = np.searchsorted(atoms, z)
        known = np.where(np.append(atoms, np.nan)[position] == z, position, len(atoms))
        return np.where(np.isnan(z), np.nan, known)


@dataclass(frozen=True)
class RowMixture:
    """Student components over the numbers, within each of which the classes are independent."""

    log_weights: Floats
    means: Floats
    covariances: Floats
    log_shares: Floats

    @classmethod
    def average(cls, mixtures: Sequence[RowMixture]) -> RowMixture:
        return cls(
            np.concatenate([m.log_weights for m in mixtures]) - np.log(len(mixtures)),
            np.concatenate([m.means for m in mixtures]),
            np.concatenate([m.covariances for m in mixtures]),
            np.concatenate([m.log_shares for m in mixtures]),
        )

    def judge(
        self, layout: Layout, points: Floats, depth: int, targets: Ints | None = None
    ) -> tuple[Floats, Floats]:
        """As `judge_rows`."""
        (n_rows, n_columns), (size, n_components) = points.shape, self._packed[1].shape
        targets = np.empty(0, np.int64) if targets is None else targets.astype(np.int64)
        out = np.empty((n_rows, 1 + depth * n_columns))
        parts = np.empty((len(targets), n_components, 3))
        work = Work.of(size, n_components)
        mixture = Components(*self._packed, layout.slots, layout.starts)
        judge_rows(mixture, work, np.ascontiguousarray(points), targets, out, parts, depth)
        return out, parts[:, : len(self.log_weights)]

    @cached_property
    def _packed(self) -> tuple[Floats, Floats, Floats, Floats, Floats]:
        sizes = np.arange(self.means.shape[1] + 1)
        constants = gammaln((REGIME_FREEDOM + sizes) / 2) - gammaln(REGIME_FREEDOM / 2)
        constants -= sizes / 2 * np.log(REGIME_FREEDOM * np.pi)
        # Copies without weight fill the last vector of components.
        padded = np.arange(-(-len(self.log_weights) // LANES) * LANES)
        log_weights = np.append(self.log_weights, -1e9).take(padded, mode="clip")
        arrays = self.means, self.covariances, self.log_shares
        means, covariances, log_shares = (
            np.array(a.take(padded, axis=0, mode="clip").T, float, order="C") for a in arrays
        )
        return log_weights, means, covariances, log_shares, constants


@dataclass(frozen=True)
class Chart:
    """One choice of coordinates, as a warp for each covered column, and each fold's mixture."""

    layout: Layout
    warps: tuple[Warp, ...]
    mixtures: tuple[RowMixture, ...]

    def points(self, z: Floats) -> Floats:
        """Rows of the covered columns as the mixtures see them."""
        points = np.empty(z.shape)
        for j, warp in enumerate(self.warps):
            numeric = self.layout.numeric[j]
            points[:, j] = warp(z[:, j]) if numeric else self.layout.classes(j, z[:, j])
        return points

    def log_slopes(self, z: Floats) -> Floats:
        slopes = [warp.slope(x) for warp, x in zip(self.warps, z.T, strict=True)]
        return np.log(np.column_stack(slopes))

    def judge(self, z: Floats, folds: Ints, depth: int) -> Floats:
        """Log densities in the chart's own coordinates, laid out as by `judge_rows`."""
        points, out = self.points(z), np.empty((len(z), 1 + depth * z.shape[1]))
        for mixture, rows in self.batches(z, folds):
            out[rows] = mixture.judge(self.layout, points[rows], depth)[0]
        return out

    def batches(self, z: Floats, folds: Ints) -> Iterator[tuple[RowMixture, Ints]]:
        """Each fold's rows, with those that have the same gaps together."""
        gaps = np.isnan(z)
        order = np.lexsort(np.packbits(gaps, axis=1).T) if gaps.any() else np.arange(len(z))
        for fold, mixture in enumerate(self.mixtures):
            if len(rows := order[folds[order] == fold]):
                yield mixture, rows


@dataclass(frozen=True)
class Regimes:
    """The row mixtures of a fitted model.

    Attributes
    ----------
    marginals : one (values, log densities) for each covered column
        The column's own density as the mixtures have it, with their blur of its point masses.
    rates : covered columns
        How often a cell is anomalous, of either kind, by the two models together.
    weight : float
        Their share in the pool. The causal model has the rest.
    from_format_2 : bool
        Whether they were fitted for that format's way of pooling.
    """

    charts: tuple[Chart, ...]
    marginals: tuple[tuple[Floats, Floats], ...]
    rates: Floats
    weight: float
    from_format_2: bool = False

    @property
    def leads(self) -> bool:
        return self.weight > 0.5

    @property
    def layout(self) -> Layout:
        return self.charts[0].layout

    def log_conditionals(self, z: Floats, folds: Ints, depth: int) -> Floats:
        """Each cell's log density given the rest of its row and, at depth 2, given the cells
        before it: depth × rows × covered columns, averaged over the charts."""
        n_rows, n_columns = z.shape
        total = np.zeros((depth, n_rows, n_columns))
        for chart in self.charts:
            out = chart.judge(z, folds, depth)
            total += chart.log_slopes(z)
            total[0] += out[:, :1] - out[:, 1 : 1 + n_columns]
            if depth == UP_TO_EACH:
                total[1] += np.diff(out[:, 1 + n_columns :], prepend=0.0)
        return total / len(self.charts)


def log_marginal(charts: Sequence[Chart], j: int, z: Floats) -> Floats:
    """The log density of covered column j alone."""
    alone = np.full((len(z), len(charts[0].warps)), np.nan)
    alone[:, j], folds = z, np.zeros(len(z), np.int64)
    logs = [c.judge(alone, folds, WHOLE)[:, 0] + np.log(c.warps[j].slope(z)) for c in charts]
    return np.asarray(np.mean(logs, axis=0))
