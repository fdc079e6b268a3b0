"""Regressions of one column on others, all from one Gram matrix."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cali.arrays import Floats, Ints, Mask
from cali.discovery.kernels.stepwise import stepwise
from cali.inputs.frames import MIN_ROWS

N_NEIGHBOURS = 10
MOST_FEATURES = 40
ROWS_PER_FEATURE = 5


class Fit(NamedTuple):
    """A least-squares fit; `gain` is its Gaussian log likelihood over a constant's, less costs."""

    gain: float
    features: Ints
    coefficients: Floats
    inverse_gram: Floats


class Regressions:
    """Stepwise regressions among features, which are standardised on the rows that count.

    Parameters
    ----------
    blocks : one k × rows array for each column
    rows : mask
        The rows to fit on.

    Attributes
    ----------
    values, left_out : features × rows
        The standardised features on those rows, and on the others.
    starts, owners
        The first feature of each column, and the column of each feature.
    """

    def __init__(self, blocks: Sequence[Floats], rows: Mask) -> None:
        sizes = [len(block) for block in blocks]
        self.starts = np.cumsum([0, *sizes])
        self.owners = np.repeat(np.arange(len(blocks)), sizes)
        stacked = np.vstack(blocks)
        self.values = stacked.compress(rows, axis=1)
        self.means = self.values.mean(axis=1, keepdims=True)
        self.values -= self.means
        self.n_rows = int(rows.sum())
        gram = self.values @ self.values.T / self.n_rows
        self.scales = np.sqrt(np.maximum(np.diag(gram), 1e-18))[:, None]
        self.values /= self.scales
        self.left_out = (stacked.compress(~rows, axis=1) - self.means) / self.scales
        self.gram = gram / self.scales / self.scales.T
        # BIC, made stricter on short tables, where it would let chance through.
        self.feature_cost = 0.5 * math.log(self.n_rows) * (1 + MIN_ROWS / self.n_rows)
        # The more columns there are, the more of them look like parents by chance.
        self.entry_costs = np.full(len(blocks), 0.5 * math.log(len(blocks)))

    @cached_property
    def singles(self) -> np.ndarray:
        """`values` and then `left_out`, in single precision."""
        return np.hstack([self.values, self.left_out], dtype=np.float32)

    def features_of(self, columns: Mask) -> Ints:
        return columns[self.owners].nonzero()[0]

    def select(
        self, target: int, offered: Ints, n_rows: float, entry_costs: Floats | None = None
    ) -> Fit:
        """Choose among the offered features by BIC, as if there were `n_rows` rows."""
        features = np.concatenate((offered, (target,)))
        swept, chosen = np.empty((len(features),) * 2), np.zeros(len(features), dtype=bool)
        most = min(MOST_FEATURES, self.n_rows // ROWS_PER_FEATURE)
        costs = self.entry_costs if entry_costs is None else entry_costs
        gain = stepwise(
            self.gram, features, self.owners, costs, self.feature_cost, n_rows, most, swept, chosen
        )
        kept = chosen.nonzero()[0]
        return Fit(gain, features[kept], swept[-1][kept], -swept.take(kept, 0).take(kept, 1))

    def neighbours(self) -> Mask:
        """Pairs of columns worth trying as an edge: each one's closest, alone and given all."""
        n_columns = len(self.starts) - 1
        close = np.eye(n_columns, dtype=bool)
        if n_columns <= 2 * N_NEIGHBOURS:
            return ~close
        ridge = 1e-4 + (len(self.gram) / self.n_rows) ** 2
        precision = np.linalg.inv(self.gram + ridge * np.eye(len(self.gram)))
        partial = precision / np.sqrt(np.outer(np.diag(precision), np.diag(precision)))
        for correlations in (self.gram, partial):
            strength = np.zeros(close.shape)
            np.maximum.at(strength, (self.owners[:, None], self.owners), np.abs(correlations))
            np.fill_diagonal(strength, -1)
            closest = np.argsort(-strength, axis=1, kind="stable")[:, :N_NEIGHBOURS]
            np.put_along_axis(close, closest, True, axis=1)
        return np.asarray((close | close.T) & ~np.eye(n_columns, dtype=bool))
