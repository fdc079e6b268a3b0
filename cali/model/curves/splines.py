"""Cubic splines as piecewise polynomials, and penalised least squares on them.

A *curve* over m knots is an array (m + 1, 4): for the left tail, each gap and the right tail,
the coefficients of 1, t, t², t³, where t is the distance from the knot that opens the piece
(the first knot, for the left tail).
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtri

from cali.arrays import Floats, Ints
from cali.model.kernels.curves import evaluate_curves
from cali.model.robust import bulk_range


def evaluate(knots: Floats, curves: Floats, x: Floats) -> Floats:
    """The value of a curve (pieces, 4) or a stack of curves (pieces, 4, k) at each x."""
    stack = np.array(curves[:, :, None] if curves.ndim == 2 else curves, order="C")
    values = np.empty((len(x), stack.shape[2]))
    evaluate_curves(np.array(knots), stack, np.array(x, dtype=float), values)
    return values[:, 0] if curves.ndim == 2 else values


def quantile_knots(values: Floats, n_knots: int) -> Floats:
    """Knots at quantiles of the bulk, without those that nearly coincide."""
    low, high = bulk_range(values)
    bulk = values[(values >= low) & (values <= high)]
    knots = np.quantile(bulk, np.linspace(0, 1, n_knots), method="nearest")
    return np.asarray(knots[np.diff(knots, prepend=-np.inf) > 1e-4 * (high - low)])


@dataclass(frozen=True)
class SplineBasis:
    """Natural cubic splines, linear outside the knots.

    The first curve is a line. The others are scaled so that the roughness ∫ f''² of a
    combination is the sum of their squared coefficients, which makes smoothing a ridge penalty.
    """

    knots: Floats
    curves: Floats

    @classmethod
    def on(cls, knots: Floats, stiffness: Floats | float = 1.0) -> SplineBasis:
        """The basis on given knots; `stiffness` weights the roughness in each gap."""
        m = len(knots)
        if m == 1:
            return cls(knots, np.zeros((2, 4, 0)))
        span = knots[-1] - knots[0]
        unit = (knots - knots[0]) / span
        pieces = _cardinal_splines(unit)
        # f'' is linear between knots, so its squared integral is a quadratic form in its values.
        gaps, bends = np.diff(unit) * stiffness, 2 * pieces[1:, 2]
        overlap = np.diag(np.r_[gaps, 0] + np.r_[0, gaps]) / 3
        overlap += (np.diag(gaps, 1) + np.diag(gaps, -1)) / 6
        roughness, shapes = np.linalg.eigh(bends.T @ overlap @ bends)
        heights = np.column_stack([unit - 0.5, shapes[:, 2:] / np.sqrt(roughness[2:])])
        return cls(knots, pieces @ heights / span ** np.arange(4)[:, None])

    @property
    def size(self) -> int:
        return int(self.curves.shape[2])

    def __call__(self, x: Floats) -> Floats:
        return evaluate(self.knots, self.curves, x)

    def excess(self, x: Floats) -> Floats:
        """How far each x lies outside the knots, in spans of the knots."""
        outside = np.maximum(np.maximum(self.knots[0] - x, x - self.knots[-1]), 0)
        return np.asarray(outside / ((self.knots[-1] - self.knots[0]) or 1.0))


def _cardinal_splines(knots: Floats) -> Floats:
    """For each knot, the natural cubic spline that is 1 there and 0 at the others."""
    heights, gaps = np.eye(len(knots)), np.diff(knots)
    chords, bends = np.diff(heights, axis=0) / gaps[:, None], np.zeros(heights.shape)
    if len(knots) > 2:
        system = np.diag(2 * (gaps[:-1] + gaps[1:])) + np.diag(gaps[1:-1], 1)
        bends[1:-1] = np.linalg.solve(system + np.diag(gaps[1:-1], -1), 6 * np.diff(chords, axis=0))
    pieces = np.zeros((len(knots) + 1, 4, len(knots)))
    pieces[1:, 0], pieces[1:, 2] = heights, bends / 2
    pieces[1:-1, 1] = chords - gaps[:, None] * (2 * bends[:-1] + bends[1:]) / 6
    pieces[1:-1, 3] = np.diff(bends, axis=0) / (6 * gaps[:, None])
    pieces[0, :2], pieces[-1, 1] = pieces[1, :2], chords[-1] + gaps[-1] * bends[-2] / 6
    return pieces


def smooth_solve(
    gram: Floats, moment: Floats, groups: Ints, penalties: Floats, n_updates: int = 1
) -> tuple[Floats, Floats, Floats]:
    """Ridge regression with one penalty for each group of coefficients, tuned as it goes.

    `gram` and `moment` are XᵀWX and XᵀWy with W the noise precision. Group -1 is not penalised.
    Each update moves the penalties towards the maximum of the marginal likelihood (MacKay's rule:
    effective degrees of freedom over squared size).

    Returns the coefficients, their posterior covariance and the updated penalties.
    """
    diagonal = np.arange(len(gram))
    jitter = 1e-12 * gram[diagonal, diagonal] + 1e-12
    for _ in range(n_updates):
        ridge = np.append(penalties, 0.0)[groups]
        system = gram.copy()
        system[diagonal, diagonal] += ridge + jitter
        root = _inverse_root(system)
        covariance, coefficients = root.T @ root, root.T @ (root @ moment)
        freedom, size = (
            np.bincount(groups + 1, values, len(penalties) + 1)[1:]
            for values in (1 - ridge * covariance[diagonal, diagonal], coefficients**2)
        )
        penalties = (np.maximum(freedom, 1e-9) / (size + 1e-30)).clip(1e-9, 1e12)
    return coefficients, covariance, penalties


def _inverse_root(system: Floats) -> Floats:
    """The inverse of the Cholesky factor. LAPACK is called directly: scipy's checks cost more."""
    for nudge in (1e-9, 1e-6, 1e-3):
        factor, failure = dpotrf(system, lower=True)
        if not failure:
            return np.asarray(dtrtri(factor, lower=True)[0])
        system = system + np.diag(nudge * np.diag(system))  # parents that repeat each other
    raise np.linalg.LinAlgError("The regression's normal equations are not positive definite.")
