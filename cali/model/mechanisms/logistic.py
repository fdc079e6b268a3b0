"""Weighted multinomial logistic regression with a unit ridge, as scikit-learn defines it.

For few coefficients, Newton's method is done before scikit-learn has been imported.
"""

from __future__ import annotations

import warnings

import numpy as np
from scipy.special import log_softmax

from cali.arrays import Floats, Ints

MOST_NEWTON_COEFFICIENTS, MOST_LOGISTIC_STEPS, CONVERGED_STEP = 200, 30, 1e-3
SPARSE = 0.15  # of a design's entries, as where a parent has many levels


def fit_logits(design: Floats, classes: Ints, weights: Floats, start: Floats) -> Floats:
    """Improve `start`: classes × (1 + features), the intercepts first. Of two, the first is 0."""
    if start.size > MOST_NEWTON_COEFFICIENTS:
        return _by_lbfgs(design, classes, weights, start)
    design = np.column_stack([np.ones(len(design)), design])
    (n_classes, size), each = start.shape, np.arange(len(classes))
    free = range(int(n_classes == 2), n_classes)
    ridge = np.r_[1e-8, np.ones(size - 1)]

    def judge(coefficients: Floats) -> tuple[float, Floats]:
        logs = log_softmax(coefficients @ design.T, axis=0)
        return weights @ logs[classes, each] - (ridge * coefficients**2).sum() / 2, np.exp(logs)

    coefficients, (best, chances) = start, judge(start)
    for _ in range(MOST_LOGISTIC_STEPS):
        misses = (classes == np.array(free)[:, None]) - chances[free]
        gradient = ((weights * misses) @ design - ridge * coefficients[free]).ravel()
        spread = np.hstack([design * (np.sqrt(weights) * chances[k])[:, None] for k in free])
        hessian = np.diag(np.tile(ridge, len(free))) - spread.T @ spread
        for at, k in enumerate(free):
            block = slice(at * size, (at + 1) * size)
            hessian[block, block] += (design.T * (weights * chances[k])) @ design
        hessian += np.diag(1e-9 * np.diag(hessian))
        step = np.zeros(start.shape)
        step[free] = np.linalg.solve(hessian, gradient).reshape(-1, size)
        if not step[free].ravel() @ gradient > CONVERGED_STEP:
            break
        step /= max(np.abs(step).max() / 10, 1)
        while (reached := judge(coefficients + step))[0] < best:
            step /= 2
        coefficients, (best, chances) = coefficients + step, reached
    return coefficients


def _by_lbfgs(design: Floats, classes: Ints, weights: Floats, start: Floats) -> Floats:
    from scipy.sparse import csr_array
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.linear_model import LogisticRegression

    model, fitted = LogisticRegression(warm_start=True, max_iter=150), start.copy()
    free = fitted[int(len(start) == 2) :]
    model.intercept_, model.coef_ = free[:, 0], free[:, 1:]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # the next round carries on
        is_sparse = np.count_nonzero(design) < SPARSE * design.size
        model.fit(csr_array(design) if is_sparse else design, classes, sample_weight=weights)
    free[:] = np.column_stack([model.intercept_, model.coef_])
    return fitted
