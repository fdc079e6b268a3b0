"""How well a column is explained by the best parents among those it is allowed."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cali.arrays import Ints, Mask
from cali.discovery.basis import Basis
from cali.discovery.cleaning import Cleaned
from cali.discovery.constraints import Constraints
from cali.discovery.levels import LevelEvidence
from cali.discovery.regression import Fit, Regressions
from cali.discovery.residuals import ResidualEvidence

LEAST_OVERLAP = 0.45


class Family(NamedTuple):
    """A column's penalised log likelihood, up to a constant, and the parents that give it."""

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
        # A mechanism is fitted where its parents are present, which must be most of its rows.
        present = np.array([~basis.missing for basis in bases], np.float32)
        shared = present @ present.T
        usable = (shared >= LEAST_OVERLAP * np.diag(shared)) | constraints.required
        self.candidates = tried & usable & ~constraints.forbidden
        self.entry_costs = np.ascontiguousarray(regressions.entry_costs * ~constraints.required.T)
        # A filled cell is no evidence, whether it is the effect or its cause.
        self.n_rows = (~cleaned.filled & cleaned.kept).sum(axis=1) * cleaned.observed_share
        self.residuals = [
            [ResidualEvidence(regressions, cleaned, basis, j, k) for k in range(basis.n_scales)]
            for j, basis in enumerate(bases)
        ]
        self.levels = {
            j: [LevelEvidence(regressions, cleaned, j, k) for k in range(basis.n_targets)]
            for j, basis in enumerate(bases)
            if basis.discrete
        }

    def __call__(self, column: int, allowed: Mask) -> Family:
        regressions = self.regressions
        offered, first = regressions.features_of(allowed), regressions.starts[column]
        fits = [
            regressions.select(first + k, offered, self.n_rows[column], self.entry_costs[column])
            for k in range(self.bases[column].n_targets)
        ]
        if column in self.levels:
            return self._of_all_contrasts(column, fits)
        return self._on_best_scale(column, fits)

    def _on_best_scale(self, column: int, fits: list[Fit]) -> Family:
        pairs = zip(fits, self.residuals[column], strict=True)
        scores = [fit.gain + evidence(fit) for fit, evidence in pairs]
        best = scores.index(max(scores))
        return Family(scores[best], self.regressions.owners[fits[best].features])

    def _of_all_contrasts(self, column: int, fits: list[Fit]) -> Family:
        parents: set[int] = set()
        score = 0.0
        for fit, evidence in zip(fits, self.levels[column], strict=True):
            owners = set(self.regressions.owners[fit.features].tolist())
            gain = evidence(fit.features) - self.regressions.feature_cost * len(fit.features)
            gain -= self.entry_costs[column, sorted(owners - parents)].sum()
            if gain > 0:
                score, parents = score + gain, parents | owners
        return Family(score, np.array(sorted(parents), dtype=np.int64))
