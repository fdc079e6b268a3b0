"""Fitting the probability of each category or point mass given the parents."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.special import log_softmax, xlogy

from cali.arrays import Floats, Ints
from cali.model.curves.features import Features
from cali.model.curves.predictor import Predictor, Term
from cali.model.mechanisms.flexible import Support
from cali.model.mechanisms.logistic import fit_logits

ABSENT_LOGIT = -40.0  # the logit of a class that clean data do not have
CLASS_PRIOR_ROWS = 0.3
NO_ROWS = np.zeros(0, np.int64)
LEFT_BY_A_RULE = 0.1  # of the entropy of the classes
# Prior standard deviations of the coefficients: a line may be steep, bends must earn their place.
LOGIT_SLOPE_SD, BEND_SD, LEVEL_SD = 10.0, 0.7, 4.0


class ClassFit:
    """A multinomial logistic regression on the parents' curves.

    The `rare` rows hold values that were seen too seldom to expect them again. They stand for all
    the values that a discrete column may yet hold, as in Good and Turing's estimate.
    """

    def __init__(
        self, support: Support, parents: Sequence[Features], classes: Ints, rare: Ints = NO_ROWS
    ) -> None:
        self.closed = not (support.continuous or len(rare))
        self.n_classes = len(support.atoms) + (not self.closed)
        known = np.flatnonzero(classes < len(support.atoms) + support.continuous)
        self.rows = np.r_[known, rare]
        self.classes = np.r_[classes[known], np.full(len(rare), len(support.atoms))]
        self.follows_rule = False  # whether the parents all but settle the class
        self.curves = {
            k: parent.fine * LEVEL_SD if parent.categorical else parent.level * _prior_sds(parent)
            for k, parent in enumerate(parents)
            if parent.fine.shape[2] and self.n_classes > 1
        }
        self.blocks = [parents[k].at_rows(c, self.rows) for k, c in self.curves.items()]
        self.coefficients = np.zeros((self.n_classes, 1 + sum(b.shape[1] for b in self.blocks)))

    def refit(self, weights: Floats) -> tuple[Predictor, ...]:
        weights = weights[self.rows]
        rows = weights > 0
        if self.blocks and rows.any():
            logits = self._regress(rows, weights[rows])
        else:
            counts = np.bincount(self.classes[rows], weights[rows], self.n_classes)
            logits = [Predictor(float(np.log(count + CLASS_PRIOR_ROWS))) for count in counts]
        return (*logits, Predictor(ABSENT_LOGIT)) if self.closed else tuple(logits)

    def _regress(self, rows: np.ndarray, weights: Floats) -> list[Predictor]:
        design = np.column_stack([block[rows] for block in self.blocks])
        # One light row for each class, so that a class that the sample lacks stays possible.
        typical = np.tile(design.mean(axis=0), (self.n_classes, 1))
        absent = np.bincount(self.classes[rows], minlength=self.n_classes) == 0
        self.coefficients = fit_logits(
            np.vstack([design, typical]),
            np.r_[self.classes[rows], np.arange(self.n_classes)],
            np.r_[weights, np.where(absent, CLASS_PRIOR_ROWS, 1e-6)],
            self.coefficients,
        )
        self.follows_rule = self._leaves_little(design, self.classes[rows], weights)
        ends = np.cumsum([block.shape[1] for block in self.blocks])[:-1]
        logits = []
        for line in self.coefficients[int(self.n_classes == 2) :]:
            parts = zip(self.curves.items(), np.split(line[1:], ends), strict=True)
            terms = tuple(Term((k,), (curves @ part,)) for (k, curves), part in parts)
            logits.append(Predictor(float(line[0]), terms))
        return [Predictor(0.0), *logits] if self.n_classes == 2 else logits

    def _leaves_little(self, design: Floats, classes: Ints, weights: Floats) -> bool:
        logs = log_softmax(self.coefficients[:, 1:] @ design.T + self.coefficients[:, :1], axis=0)
        counts = np.bincount(classes, weights)
        entropy = -xlogy(counts, counts / counts.sum()).sum()
        return bool(-weights @ logs[classes, np.arange(len(classes))] < LEFT_BY_A_RULE * entropy)


def _prior_sds(parent: Features) -> list[float]:
    n_smooth = parent.level.shape[2] - parent.n_points
    return [LOGIT_SLOPE_SD, BEND_SD, BEND_SD][:n_smooth] + [LEVEL_SD] * parent.n_points
