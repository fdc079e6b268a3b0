"""The curves from which CALI+ builds functions of one column."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cali.arrays import Floats, Ints
from cali.model.curves.knots import indicators, line, on_finer_knots, through_warp, with_pieces_at
from cali.model.curves.predictor import Axis
from cali.model.curves.splines import SplineBasis, evaluate
from cali.model.encodings.columns import Column
from cali.model.encodings.warp import Warp
from cali.model.robust import bulk_range, quantiles

LINEAR, POLYNOMIAL, WIGGLY = -1, 0, 1  # penalty groups; the first goes unpenalised
N_COARSE = 3
MAX_COARSE_LEVELS = 24
KNOT_REACH = 0.2
MOST_SLOPE_RATIO = (
    100.0  # between the ends of a warped column; beyond it, cubics cannot follow the warp
)
GAP_PLACE = 2**0.5 - 1  # of the way across the knots, where no recorded value lies


@dataclass(frozen=True)
class Features:
    """Curves over one input, and their values on the fitted rows (0 where it is missing).

    Attributes
    ----------
    fine : pieces × 4 × k
        Enough curves for any smooth effect; `groups` says which share a penalty.
    coarse : pieces × 4 × k
        A few of unit variance, for interactions, spreads and class probabilities. For numbers,
        the first is a line.
    n_points : int
        So many of the last curves of both are indicators, of point masses and of the gap.
    """

    values: Floats
    axis: Axis
    fine: Floats
    groups: Ints
    coarse: Floats
    categorical: bool
    n_points: int = 0

    @classmethod
    def of(cls, column: Column, values: Floats, reads_gaps: bool = False) -> Features:
        """With `reads_gaps`, a gap becomes a level of its own."""
        if column.levels is not None:
            features = cls._of_levels(values, len(column.levels))
        elif not column.continuous:
            features = cls.on_knots(values, column.atoms, 1.0)
        else:
            features = cls.of_numbers(values, column.resolution, column.atoms)
        if not reads_gaps:
            return features
        knots = features.axis.knots
        gap = float(knots[0] + GAP_PLACE * (np.ptp(knots) or 1.0))
        axis, filled = replace(features.axis, gap=gap), np.where(np.isnan(values), gap, values)
        return replace(features, axis=axis, values=filled)._with_points(np.array([gap]))

    @classmethod
    def of_numbers(
        cls, values: Floats, resolution: float = 0.0, atoms: Floats | None = None
    ) -> Features:
        """Knots halfway between even spacing and quantiles, on a log scale if it is skewed."""
        present = values[~np.isnan(values)]
        spread = present if atoms is None else present[~np.isin(present, atoms)]
        warp = Warp.symmetrising(spread, resolution)
        y = warp(spread)
        low, high = bulk_range(y, reach=KNOT_REACH)
        levels = np.linspace(0, 1, int(np.clip(1.5 * len(y) ** 0.25, 4, 16)))
        by_rank = quantiles(y[(y >= low) & (y <= high)], levels)
        places = np.unique((by_rank + low + (high - low) * levels) / 2)
        knots = np.unique(warp.inverse(places))
        stretch = np.diff(knots) / np.diff(warp(knots))
        if len(stretch) and np.ptp(np.log(warp.slope(knots))) > np.log(MOST_SLOPE_RATIO):
            features = cls._on_warped_knots(values, places, warp)
        else:
            stiffness = (stretch / stretch.mean()) ** 3 if len(stretch) else 1.0
            features = cls.on_knots(values, knots, stiffness)
        return features._with_points(atoms) if atoms is not None and len(atoms) else features

    @classmethod
    def on_knots(cls, values: Floats, knots: Floats, stiffness: Floats | float) -> Features:
        splines = SplineBasis.on(knots, stiffness).curves
        polynomials = _polynomials(knots) if len(knots) > 3 else splines[:, :, :0]
        fine = np.concatenate([splines[:, :, :1], polynomials, splines[:, :, 1:]], axis=2)
        sizes = [min(splines.shape[2], 1), polynomials.shape[2], max(splines.shape[2] - 1, 0)]
        groups = np.repeat([LINEAR, POLYNOMIAL, WIGGLY], sizes)
        seen = np.r_[np.clip(values[~np.isnan(values)], knots[0], knots[-1]), knots]
        coarse = _orthonormal(knots, splines[:, :, :N_COARSE], seen)
        return cls(values, _axis(knots), fine, groups, coarse, False)

    @classmethod
    def _on_warped_knots(cls, values: Floats, places: Floats, warp: Warp) -> Features:
        """Curves of the logarithm, in which products are sums, and a line for plain sums."""
        warped = cls.on_knots(warp(values), places, 1.0)
        knots, fine = through_warp(warp, places, warped.fine)
        coarse = through_warp(warp, places, warped.coarse)[1]
        fine, groups = np.concatenate([line(knots), fine], axis=2), np.r_[LINEAR, warped.groups]
        return cls(values, _axis(knots), fine, groups, coarse, False)

    def _with_points(self, points: Floats) -> Features:
        """A point mass may have an effect of its own, which must not bend the curves near it."""
        knots = with_pieces_at(self.axis.knots, points)
        marks = indicators(knots, points)
        shares = ((self.values[:, None] == points).sum(axis=0) + 0.5) / (len(self.values) + 1)
        standard = marks / np.sqrt(shares * (1 - shares))
        standard[:, 0] -= np.sqrt(shares / (1 - shares))
        fine, coarse = (on_finer_knots(self.axis.knots, c, knots) for c in (self.fine, self.coarse))
        if self.axis.gap is not None:
            fine[marks[:, 0, 0] == 1] = coarse[marks[:, 0, 0] == 1] = 0
        return replace(
            self,
            axis=replace(self.axis, knots=knots),
            fine=np.concatenate([fine, marks], axis=2),
            groups=np.r_[self.groups, np.full(len(points), POLYNOMIAL)],
            coarse=np.concatenate([coarse, standard], axis=2),
            n_points=self.n_points + len(points),
        )

    @classmethod
    def _of_levels(cls, values: Floats, n_levels: int) -> Features:
        """Indicators. An unseen level lies beyond the last knot, where all of them are zero."""
        knots = np.r_[np.arange(n_levels), n_levels - 0.5]
        fine = np.zeros((n_levels + 2, 4, n_levels))
        fine[1:-1, 0] = np.eye(n_levels)
        counts = np.bincount(values[~np.isnan(values)].astype(int), minlength=n_levels)
        shares = (counts + 0.5) / (counts.sum() + 0.5 * n_levels + 0.5)
        commonest = np.argsort(-counts, kind="stable")[: 1 if n_levels == 2 else MAX_COARSE_LEVELS]
        coarse = fine.copy()
        coarse[1:-1, 0] = (np.eye(n_levels) - shares) / np.sqrt(shares * (1 - shares))
        groups = np.full(n_levels, POLYNOMIAL)
        return cls(values, Axis(knots, 0.1), fine, groups, coarse[:, :, commonest], True)

    def inert(self) -> Features:
        """The same input with no curves, for a mechanism that must do without it."""
        none = self.fine[:, :, :0]
        return replace(self, fine=none, groups=self.groups[:0], coarse=none, n_points=0)

    @property
    def is_grouping(self) -> bool:
        """Whether it has more levels than the coarse curves can tell apart."""
        return self.categorical and self.fine.shape[2] - self.n_points > MAX_COARSE_LEVELS

    @cached_property
    def level(self) -> Floats:
        """The coarse curves, held level outside the knots."""
        return held_level(self.coarse)

    @property
    def fine_values(self) -> Floats:
        return self.fine_lines.T

    @cached_property
    def fine_lines(self) -> Floats:
        """Curves × rows."""
        return np.ascontiguousarray(self.at_rows(self.fine).T)

    @cached_property
    def coarse_values(self) -> Floats:
        return self.at_rows(self.coarse)

    @cached_property
    def coarse_lines(self) -> Floats:
        return np.ascontiguousarray(self.coarse_values.T)

    @cached_property
    def level_values(self) -> Floats:
        return self.at_rows(self.level)

    @cached_property
    def excess(self) -> Floats:
        return np.nan_to_num(self.axis.excess(self.values))

    @cached_property
    def leverages(self) -> Floats:
        """How much each row weighs in a fit of the curves; about one on average."""
        if self.categorical:
            squares = self.fine_values @ (1 / np.maximum(self.fine_values.sum(axis=0), 1))
        else:
            squares = (self.level_values**2).sum(axis=1)
        return np.asarray(squares / (squares.mean() + 1e-300))

    def at_rows(self, curves: Floats, rows: Ints | slice = slice(None)) -> Floats:
        missing = np.isnan(self.values[rows])
        values = evaluate(self.axis.knots, curves, np.where(missing, 0.0, self.values[rows]))
        values[missing] = 0
        return values


def _axis(knots: Floats) -> Axis:
    return Axis(knots, float(np.ptp(knots) / 6 or 1.0))  # a Gaussian column's standard deviation


def held_level(curves: Floats) -> Floats:
    level = curves.copy()
    level[[0, -1], 1:] = 0
    return level


def _polynomials(knots: Floats) -> Floats:
    """A parabola and a cubic across all knots, so that a steady bend costs few parameters."""
    half = (knots[-1] - knots[0]) / 2
    u = (np.r_[knots[0], knots] - knots[0]) / half - 1
    zero, one = np.zeros_like(u), np.ones_like(u)
    parabola = np.column_stack([u**2, 2 * u, one, zero])
    cubic = np.column_stack([u**3, 3 * u**2, 3 * u, one])
    curves = np.stack([parabola, cubic], axis=2) / half ** np.arange(4)[:, None]
    curves[[0, -1], 2:] = 0
    return np.asarray(curves)


def _orthonormal(knots: Floats, curves: Floats, seen: Floats) -> Floats:
    if curves.shape[2] == 0:
        return curves
    values = evaluate(knots, curves, seen)
    mean = values.mean(axis=0)
    centred = curves.copy()
    centred[:, 0] -= mean
    covariance = (values - mean).T @ (values - mean) / len(seen)
    factor = np.linalg.cholesky(covariance + np.diag(1e-10 * np.diag(covariance) + 1e-300))
    return np.asarray(centred @ np.linalg.inv(factor).T)
