"""What a mechanism falls back on where it misfits: the column's density without its parents."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from cali.arrays import Floats, Mask
from cali.model.densities.replacement import (
    GRID,
    PRIOR,
    Sites,
    TabulatedReplacement,
    compress,
    compression,
    kernel_sums,
)
from cali.model.encodings.support import Support

# If more of the ordinary values look anomalous, the model is likelier wrong than they are.
MOST_IN_COLUMN, MOST_IN_ROW = 0.03, 0.3
EXPLAINED = np.log(0.1)  # a value is, from this ratio of its density to an anomaly's
N_WEIGHT_STEPS = 25


@dataclass(frozen=True)
class Marginal:
    """The `shares` of the classes and a `table` over `GRID`, with their `weight` in a mechanism."""

    support: Support
    shares: Floats
    table: Floats
    weight: float

    def log_density(self, x: Floats) -> Floats:
        y = self.support.warp(x)
        density = np.interp(compress(y), GRID, self.table) * compression(y)
        return self.support.log_density(x, np.tile(self.shares, (len(x), 1)), density)

    def blended(self, x: Floats, log_p: Floats) -> Floats:
        """From the log density of x under the mechanism alone."""
        parts = np.log1p(-self.weight) + log_p, np.log(self.weight) + self.log_density(x)
        return np.asarray(np.logaddexp(*parts))


def credible_rate(n_columns: int) -> float:
    return min(MOST_IN_COLUMN, MOST_IN_ROW / n_columns)


def fit_marginal(
    support: Support, z: Floats, rows: Mask, log_p: Floats, weights: Floats, least: float
) -> Marginal | None:
    """The marginal of `z`, if the mechanism, with `log_p` at the `rows`, needs more than the
    `least` weight of it.

    One value is taken off each class and each kernel sum, so that no row vouches for itself.
    """
    explained = z[rows][
        log_p > TabulatedReplacement(support, PRIOR).log_density(z[rows]) + EXPLAINED
    ]
    if len(explained) == 0:
        return None
    # A pile of values beyond all that the mechanism explains is an anomaly, however frequent.
    present = z[(z >= explained.min()) & (z <= explained.max())]
    present = present if support.continuous else present[np.isin(present, support.atoms)]
    classes, n_atoms = support.classes(present), len(support.atoms)
    counts = np.maximum(np.bincount(classes, minlength=n_atoms + 1) - 1, 0)
    y = support.warp(present[classes == n_atoms])
    table = kernel_sums(Sites.of(np.zeros(len(y), np.int64), y)) / max(len(y) - 1, 1)
    marginal = Marginal(support, counts / max(len(present) - 1, 1), table, 0.0)

    # Gross errors are no misfit: they go to a third part, which takes any value off the atoms.
    wild = np.r_[np.zeros(n_atoms), np.mean(support.classes(z[rows]) == n_atoms)]
    anything = Marginal(support, wild, PRIOR, 0.0).log_density(z[rows])
    logs = np.array([log_p, marginal.log_density(z[rows]), anything])
    densities = np.exp(logs - logs.max(axis=0)) + 1e-300
    shares, with_it = _blend(densities, weights, [0.9, 0.09, 0.01])
    gain = with_it - _blend(densities[::2], weights, [0.99, 0.01])[1]
    if shares[1] <= least or gain < np.log(weights.sum() + 1):
        return None
    return replace(marginal, weight=min(float(shares[1]), 1 - least))


def _blend(densities: Floats, weights: Floats, start: list[float]) -> tuple[Floats, float]:
    """The likeliest shares of these densities (parts × rows) by EM, and their log likelihood."""
    shares = np.array(start)
    for _ in range(N_WEIGHT_STEPS):
        shares = shares * (densities @ (weights / (shares @ densities))) / weights.sum()
    return shares, float(weights @ np.log(shares @ densities))
