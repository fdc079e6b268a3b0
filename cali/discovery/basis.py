"""Each column as a few features, which serve to predict others and to be predicted."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cali.arrays import Floats, Ints, Mask
from cali.model.curves.features import MAX_COARSE_LEVELS
from cali.model.encodings.columns import Column
from cali.model.encodings.warp import Warp
from cali.model.robust import bulk_range

DEGREE = 4
JITTER = 1e-3  # standard units; keeps the likelihood of exact copies and sums finite
BULK_REACH = 0.5
CLIP_REACH, ATOM_REACH = 30.0, 2.0  # standard units beyond the bulk at which values are held


@dataclass(frozen=True)
class Basis:
    """The features of one column on the sampled rows.

    Attributes
    ----------
    features : k × rows
        Of a numeric column: its value, its warped value if it is skewed, curves, and an
        indicator of each point mass. Of a discrete one: contrasts between its levels. Of a
        constant one: none.
    log_slopes : scales × rows
        For each scale on which a numeric column can be predicted (its first features), the log
        derivative with respect to the value. A discrete column has none.
    missing, wild, atoms : rows
        Cells without a value, far outside the bulk, and on a point mass.
    """

    features: Floats
    log_slopes: Floats
    missing: Mask
    wild: Mask
    atoms: Mask

    @classmethod
    def of(cls, column: Column, values: Floats, rng: np.random.Generator) -> Basis:
        """`values` are in the column's standard units, NaN where missing."""
        if column.continuous and len(np.unique(values[~np.isnan(values)])) > 1:
            return cls._of_numbers(column, values, rng)
        return cls._of_levels(column, values)

    @property
    def n_scales(self) -> int:
        return len(self.log_slopes)

    @property
    def discrete(self) -> bool:
        return self.n_scales == 0

    @property
    def n_targets(self) -> int:
        """How many of the first features stand for the column as an effect."""
        return self.n_scales or len(self.features)

    @classmethod
    def _of_numbers(cls, column: Column, values: Floats, rng: np.random.Generator) -> Basis:
        missing, atoms = np.isnan(values), np.isin(values, column.atoms)
        spread = values[~missing & ~atoms]
        warp = Warp.symmetrising(spread, column.resolution, softness=0.3)
        low, high = warp.inverse(np.array(bulk_range(warp(spread), BULK_REACH)))
        wild = ((values < low - JITTER) | (values > high + JITTER)) & ~atoms
        bulk = ~missing & ~wild & ~atoms
        low, high = values[bulk].min(), values[bulk].max()

        step = np.clip(column.resolution, JITTER, 1.0)
        # A distant point mass would drown the rest. Its indicator makes up for moving it.
        reach = np.where(atoms, ATOM_REACH, CLIP_REACH)
        z = np.clip(np.nan_to_num(values), low - reach, high + reach)
        z += step * rng.uniform(-0.5, 0.5, len(z))
        y = warp(z)
        scales = [z, y] if warp.width else [z]
        log_slopes = np.array([np.zeros_like(z), np.log(warp.slope(z))][: len(scales)])
        features = np.vstack([*scales, _curves(y, bulk), values == column.atoms[:, None]])
        return cls(features, log_slopes, missing, wild, atoms)

    @classmethod
    def _of_levels(cls, column: Column, values: Floats) -> Basis:
        missing, known = np.isnan(values), np.isin(values, column.atoms)
        levels, counts = np.unique(values[known], return_counts=True)
        commonest: Ints = np.argsort(-counts, kind="stable")[:MAX_COARSE_LEVELS]
        contrasts, rest = [], known
        for level in levels[commonest][: len(levels) - 1]:
            # Each level against the rarer ones, which makes the contrasts uncorrelated.
            here = values == level
            contrasts.append(here - rest * here.sum() / rest.sum())
            rest = rest & ~here
        features = np.reshape(contrasts, (-1, len(values)))
        return cls(features, features[:0], missing, ~missing & ~known, known)


def _curves(y: Floats, bulk: Mask) -> Floats:
    """Polynomials above the line, orthogonal on the bulk, and level beyond it."""
    low, high = y[bulk].min(), y[bulk].max()
    unit = np.clip((2 * y - low - high) / ((high - low) or 1.0), -1, 1)
    powers = np.polynomial.legendre.legvander(unit, DEGREE)
    gram = powers[bulk].T @ powers[bulk] / bulk.sum()
    factor = np.linalg.cholesky(gram + 1e-10 * np.eye(DEGREE + 1))
    return np.asarray(np.linalg.inv(factor)[2:] @ powers.T)
