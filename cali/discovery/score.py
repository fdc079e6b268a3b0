"""How well a column is explained by the best parents among those it is allowed."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cali.arrays import Floats, Ints, Mask
from cali.discovery import residuals as evidence
from cali.discovery.basis import Basis
from cali.discovery.cleaning import Cleaned
from cali.discovery.constraints import Constraints
from cali.discovery.regression import Fit, Regressions
from cali.table import MIN_ROWS


class Family(NamedTuple):
    """A column's parents, and its penalised log likelihood given them, up to a constant."""

    score: float
    parents: Ints


class FamilyScore:
    """Chooses parents from the Gram matrix, then judges the choice on the rows.

    Attributes
    ----------
    candidates : columns × columns
        [cause, effect] is true if the edge is worth trying and not forbidden.
    """

    def __init__(self, bases: Sequence[Basis], cleaned: Cleaned, constraints: Constraints) -> None:
        self.bases = bases
        self.regressions = regressions = Regressions(cleaned.blocks, cleaned.kept)
        varying = np.diff(regressions.starts) > 0
        tried = (regressions.neighbours() | constraints.required) & np.outer(varying, varying)
        self.candidates = tried & ~constraints.forbidden
        self.entry_costs = regressions.entry_costs * ~constraints.required.T

        observed = ~cleaned.filled[:, cleaned.kept]
        # A filled cell is no evidence, whether it is the effect or its cause.
        self.n_rows = observed.sum(axis=1) * (observed[varying].mean() if varying.any() else 1.0)
        smooth = ~cleaned.filled & ~np.array([basis.atoms for basis in bases])
        self.smooth_kept, self.smooth_aside = smooth[:, cleaned.kept], smooth[:, ~cleaned.kept]
        self.log_slopes = [
            basis.log_slopes[:, cleaned.kept].mean(axis=1, where=rows)
            - np.log(regressions.scales[start : start + len(basis.log_slopes), 0])
            if rows.any()
            else np.zeros(len(basis.log_slopes))
            for basis, start, rows in zip(bases, regressions.starts, self.smooth_kept, strict=False)
        ]
        self.aside_slopes = [
            (b.log_slopes[:, ~cleaned.kept] - np.log(regressions.scales[s : s + len(b.log_slopes)]))
            @ r
            for b, s, r in zip(bases, regressions.starts, self.smooth_aside)
        ]
        self._row_gains: dict[tuple[int, bytes], float] = {}

    def __call__(self, column: int, allowed: Mask) -> Family:
        regressions, basis, n_rows = self.regressions, self.bases[column], self.n_rows[column]
        offered, first = regressions.features_of(allowed), regressions.starts[column]
        fits = [
            regressions.select(first + k, offered, n_rows, self.entry_costs[column])
            for k in range(basis.n_targets)
        ]
        if basis.discrete:
            used = np.concatenate([offered[:0], *(fit.features for fit in fits)])
            gain = min(sum(fit.gain for fit in fits), n_rows * basis.entropy)
            return Family(gain, regressions.owners[used])
        scores = [
            fit.gain
            + n_rows * self.log_slopes[column][k]
            + self._row_gain(column, first + k, fit)
            + self.aside_slopes[column][k]
            for k, fit in enumerate(fits)
        ]
        best = scores.index(max(scores))
        return Family(scores[best], regressions.owners[fits[best].features])

    def _row_gain(self, column: int, target: int, fit: Fit) -> float:
        key = target, fit.features.tobytes()
        if key not in self._row_gains:
            self._row_gains[key] = self._judge(column, target, fit)
        return self._row_gains[key]

    def _judge(self, column: int, target: int, fit: Fit) -> float:
        """What changing spread, the noise's shape and the rows set aside add to the fit's gain."""
        regressions, smooth = self.regressions, self.smooth_kept[column]
        if smooth.sum() < MIN_ROWS:
            return 0.0
        inputs = regressions.values[fit.features]
        residuals = regressions.values[target] - fit.coefficients @ inputs
        sizes = np.abs(residuals)
        slopes = fit.inverse_gram @ (inputs @ sizes) / sizes.sum()
        spread = np.maximum(1 + slopes @ inputs, evidence.LEAST_SPREAD)[smooth]
        residuals = residuals[smooth]
        aside = regressions.left_out[fit.features]
        share = min(self.n_rows[column] / len(residuals), 1.0)

        gain = share * evidence.spread_gain(residuals, spread) - regressions.feature_cost * len(
            slopes
        )
        noise: Floats | float = 1.0
        if gain > 0:
            residuals, noise = (
                residuals / spread,
                np.maximum(1 + slopes @ aside, evidence.LEAST_SPREAD)[self.smooth_aside[column]],
            )
        gain = max(gain, 0.0)
        gain += share * max(
            len(residuals) * evidence.negentropy(residuals) - evidence.CHANCE_SHAPE_GAIN, 0.0
        )
        noise = noise * math.sqrt(residuals @ residuals / len(residuals))
        strays = (regressions.left_out[target] - fit.coefficients @ aside)[
            self.smooth_aside[column]
        ]
        return gain + evidence.contaminated_log_likelihood(strays, noise)
