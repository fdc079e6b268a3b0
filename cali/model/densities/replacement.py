"""The density q of anomalous values, learned from the cells that look anomalous.

It is tabulated over v = 4 asinh(y / 4), which is y itself near the bulk and its logarithm far
out. One huge value therefore costs the others nothing, unlike a uniform over the range.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cali.arrays import Floats, Ints
from cali.model.encodings.support import Support
from cali.model.kernels.constants import KNEE, STEP, STEPS_EACH_WAY

GRID: Floats = np.arange(-STEPS_EACH_WAY, STEPS_EACH_WAY + 1, dtype=np.float64) * STEP
BANDWIDTH = 0.35
PRIOR_SHARE = 0.1  # so that no value is ever impossible
PRIOR_CELLS = 5.0
POOLINGS = (30.0, 1000.0)  # how many cells' worth of the pool a column borrows
ATOM_SHARE = 0.03


def _prior(v: Floats) -> Floats:
    return np.asarray(1 / (1 + (v / 5) ** 2))


_PRIOR_MASS = _prior(GRID).sum() * STEP
PRIOR = _prior(GRID) / _PRIOR_MASS
_KERNEL = np.exp(-0.5 * (np.arange(-12, 13) * STEP / BANDWIDTH) ** 2)
_KERNEL /= _KERNEL.sum() * STEP


def compress(y: Floats) -> Floats:
    return np.asarray(KNEE * np.arcsinh(y / KNEE))


def compression(y: Floats) -> Floats:
    """dv / dy."""
    return np.asarray(KNEE / np.sqrt(y * y + KNEE**2))


def prior_density(y: Floats) -> Floats:
    return np.asarray(_prior(compress(y)) * compression(y) / _PRIOR_MASS)


@dataclass(frozen=True)
class TabulatedReplacement:
    """A fixed probability for each atom, and for all other values a density over `GRID`."""

    support: Support
    table: Floats

    @property
    def shares(self) -> Floats:
        n_atoms = len(self.support.atoms)
        each = ATOM_SHARE if self.support.continuous else 1 / (n_atoms + 1)
        return np.r_[np.full(n_atoms, each), 1 - each * n_atoms]

    def log_density(self, x: Floats) -> Floats:
        y = self.support.warp(x)
        density = np.interp(compress(y), GRID, self.table) * compression(y)
        return self.support.log_density(x, np.tile(self.shares, (len(x), 1)), density)

    def held_out(self, n_anomalies: float) -> TabulatedReplacement:
        """As each of the cells that it was learned from would find it without its own kernel."""
        weight = (1 - PRIOR_SHARE) / (n_anomalies + PRIOR_CELLS)
        least = np.minimum(self.table, (PRIOR_SHARE + weight * PRIOR_CELLS) * PRIOR)
        return replace(self, table=np.maximum(self.table - weight * _KERNEL.max(), least))

    def quantile(self, levels: Floats) -> Floats:
        atom, levels = self.support.quantile(levels, np.tile(self.shares, (len(levels), 1)))
        v = np.interp(levels, (np.cumsum(self.table) - self.table / 2) * STEP, GRID)
        return np.where(np.isnan(atom), self.support.warp.inverse(KNEE * np.sinh(v / KNEE)), atom)


@dataclass(frozen=True)
class Sites:
    """Where cells lie on the grid: between `below` and the next point, `fraction` of the way."""

    columns: Ints
    below: Ints
    fraction: Floats

    @classmethod
    def of(cls, columns: Ints, y: Floats) -> Sites:
        position = np.clip((compress(y) - GRID[0]) / STEP, 0, len(GRID) - 1.001)
        below = position.astype(np.int64)
        return cls(columns, below, position - below)

    def read(self, tables: Floats) -> Floats:
        """Each cell's value in its column's table, or in the one table given."""
        at, flat = self._places if tables.ndim == 2 else self.below, tables.ravel()
        values = np.diff(flat).take(at) if len(at) > len(flat) else flat[at + 1] - flat[at]
        values *= self.fraction
        values += flat.take(at)
        return np.asarray(values)

    @cached_property
    def _places(self) -> Ints:
        return self.below + len(GRID) * self.columns

    def smooth(self, weights: Floats, n_columns: int) -> Floats:
        """The sum of weighted kernels, columns × grid."""
        at, size = self._places, n_columns * len(GRID)
        parts = np.concatenate([weights * (1 - self.fraction), weights * self.fraction])
        masses = np.bincount(np.concatenate([at, at + 1]), parts, size)
        tables = np.asarray(masses.reshape(n_columns, -1), float)
        if len(weights):
            used = slice(max(self.below.min() - 12, 0), self.below.max() + 14)
            for line in tables[:, used]:
                line[:] = np.convolve(line, _KERNEL)[12:-12]
        return tables


def kernel_sums(sites: Sites) -> Floats:
    """Of one column's cells, less the height of one kernel."""
    sums = sites.smooth(np.ones(len(sites.below)), 1)[0]
    return np.asarray(np.maximum(sums - _KERNEL.max(), 0))


def learn_tables(sites: Sites, weights: Floats, n_columns: int) -> tuple[Floats, Floats]:
    """Kernel estimates for each column, shrunk towards the pool of all, and that to the prior.

    Returns the tables, and each cell's density without its own kernel: counting that would let
    any value in the tail vouch for itself.
    """
    sums = sites.smooth(weights, n_columns)
    totals, pooled = np.bincount(sites.columns, weights, n_columns), sums.sum(axis=0)
    between = 2 * sites.fraction * (1 - sites.fraction)
    own = weights * (_KERNEL[12] + between * (_KERNEL[13] - _KERNEL[12]))
    prior = sites.read(PRIOR)
    from_pool = np.maximum(sites.read(pooled) - own, 0) + PRIOR_CELLS * prior
    from_pool /= weights.sum() - weights + PRIOR_CELLS
    from_column, n_others = np.maximum(sites.read(sums) - own, 0), totals[sites.columns] - weights

    def held_out(pooling: float) -> Floats:
        learned = (from_column + pooling * from_pool) / (n_others + pooling)
        return np.asarray(learned + PRIOR_SHARE * (prior - learned))

    pooling = max(POOLINGS, key=lambda pooling: float(weights @ np.log(held_out(pooling))))
    pool = (pooled + PRIOR_CELLS * PRIOR) / (weights.sum() + PRIOR_CELLS)
    sums += pooling * pool
    sums *= (1 - PRIOR_SHARE) / (totals[:, None] + pooling)
    sums += PRIOR_SHARE * PRIOR
    return sums, held_out(pooling)
