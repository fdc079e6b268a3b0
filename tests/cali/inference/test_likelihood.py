from itertools import product

import numpy as np
import pytest
from scipy import stats

from cali.inference.likelihood import Assignment, Likelihood, stratified_levels

ROW = np.array([[0.4, 1.1, -0.9, 0.2]])
FIRST = np.array([0])


def closed_form(scm, x, measurement, mechanistic):
    """Under any assignment, the recorded row is jointly Gaussian."""
    weights, means, sds = np.zeros((4, 4)), np.zeros(4), np.zeros(4)
    for j, (mechanism, q) in enumerate(zip(scm.mechanisms, scm.replacements, strict=True)):
        if mechanistic[j]:
            means[j], sds[j] = q.mean, q.sd
        else:
            weights[j, list(scm.dag.parents[j])], sds[j] = mechanism.weights, mechanism.sd
    mixing = np.linalg.inv(np.eye(4) - weights)
    mean, covariance = mixing @ means, mixing @ np.diag(sds**2) @ mixing.T
    for j in np.flatnonzero(measurement):
        covariance[j], covariance[:, j] = 0, 0
        mean[j], covariance[j, j] = scm.replacements[j].mean, scm.replacements[j].sd ** 2
    return stats.multivariate_normal(mean, covariance).logpdf(x)


def likelihood_of(scm, values, n_samples=100):
    return Likelihood(scm, values, stratified_levels(n_samples, 4, np.random.default_rng(0)))


def test_every_assignment_matches_the_closed_form(diamond):
    patterns = np.array(list(product([False, True], repeat=8)))
    assignment = Assignment(patterns[:, :4], patterns[:, 4:])
    estimated = likelihood_of(diamond, ROW, 20_000)(np.zeros(256, dtype=int), assignment)
    exact = [closed_form(diamond, ROW[0], pattern[:4], pattern[4:]) for pattern in patterns]
    np.testing.assert_allclose(estimated, exact, atol=0.06)


def test_the_kinds_are_equivalent_at_a_sink(diamond):
    likelihood = likelihood_of(diamond, ROW)
    for rest in product([False, True], repeat=6):
        densities = [
            likelihood(FIRST, Assignment(np.array([[*rest[:3], w]]), np.array([[*rest[3:], z]])))
            for w, z in [(True, False), (False, True), (True, True)]
        ]
        assert np.ptp(densities) < 1e-12


@pytest.mark.parametrize("kind", ["measurement", "mechanistic"])
def test_a_cells_gain_is_the_change_in_the_whole_likelihood(diamond, kind):
    rng = np.random.default_rng(1)
    likelihood = likelihood_of(diamond, rng.normal(size=(200, 4)))
    rows, columns = np.arange(200), rng.integers(4, size=200)
    before = Assignment(*(rng.random((2, 200, 4)) < 0.3))
    before.measurement[rows, columns] = before.mechanistic[rows, columns] = False
    after = Assignment(before.measurement.copy(), before.mechanistic.copy())
    getattr(after, kind)[rows, columns] = True
    local = [likelihood.with_cell(rows, columns, before, state) for state in (kind, None)]
    whole = likelihood(rows, after) - likelihood(rows, before)
    np.testing.assert_allclose(local[0] - local[1], whole, atol=1e-9)
