"""The likelihood of a discrete column, which least squares only approximates."""

import numpy as np
from scipy.special import expit, log_expit

from cali.arrays import Floats, Ints, Mask
from cali.discovery.cleaning import Cleaned
from cali.discovery.regression import Regressions
from cali.model.encodings.gaps import entropy

RIDGE = 0.1  # keeps the coefficients finite when the levels separate perfectly
MOST_IRLS_STEPS = 12
N_PARENT_BINS = 12


class LevelEvidence:
    """Nats that features tell about one contrast: a level against the rarer ones."""

    def __init__(
        self, regressions: Regressions, cleaned: Cleaned, column: int, contrast: int
    ) -> None:
        signs = cleaned.blocks[column][contrast, cleaned.kept]
        self.rows = (signs != 0) & ~cleaned.filled[column, cleaned.kept]
        self.outcomes = signs[self.rows] > 0
        self.values, self.weight = regressions.values, cleaned.observed_share
        self._known: dict[bytes, float] = {b"": 0.0}

    def __call__(self, features: Ints) -> float:
        key = features.tobytes()
        if key not in self._known:
            inputs = self.values[features].compress(self.rows, axis=1)
            self._known[key] = self.weight * logistic_gain(inputs, self.outcomes)
        return self._known[key]


def binned_gain(design: Floats, outcomes: Mask) -> float:
    """About `logistic_gain` at a tenth of its cost: from the outcomes' shares along their
    least-squares fit. The first line of `design` is constant."""
    gram = design @ design.T + 1e-9 * np.eye(len(design))
    fitted = np.linalg.solve(gram, design @ outcomes) @ design
    fitted -= fitted.sum() / len(fitted)
    places = fitted / (np.sqrt(fitted @ fitted / len(fitted)) + 1e-9)
    bins = (places.clip(-2, 1.99) * (N_PARENT_BINS / 4) + N_PARENT_BINS / 2).astype(int)
    counts, sizes = np.bincount(bins, outcomes), np.bincount(bins)
    return entropy(counts.sum(), sizes.sum()) - entropy(counts[sizes > 0], sizes[sizes > 0])


def logistic_gain(inputs: Floats, outcomes: Mask) -> float:
    """Log likelihood of a logistic regression on `inputs` (k × rows), over that of a constant.

    Plain Newton steps: the search needs hundreds of these small fits, and only their likelihood.
    """
    if outcomes.all() or not outcomes.any():
        return 0.0
    design, signs = np.vstack([np.ones(len(outcomes)), inputs]), 2.0 * outcomes - 1
    ridge = np.diag(np.r_[1e-9, np.full(len(inputs), RIDGE)])
    coefficients = np.zeros(len(design))
    coefficients[0] = np.log(outcomes.sum() / (~outcomes).sum())

    def likelihood(at: Floats) -> float:
        return float(log_expit(signs * (at @ design)).sum() - 0.5 * at @ ridge @ at)

    constant = best = likelihood(coefficients)
    for _ in range(MOST_IRLS_STEPS):
        p = expit(coefficients @ design)
        gradient = design @ (outcomes - p) - ridge @ coefficients
        step = np.linalg.solve((design * (p * (1 - p))) @ design.T + ridge, gradient)
        if step @ gradient < 0.1:
            break
        while (reached := likelihood(coefficients + step)) < best:
            step /= 2
        coefficients, best = coefficients + step, reached
    return best - constant
