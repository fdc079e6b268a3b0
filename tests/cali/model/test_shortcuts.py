"""Our own quick versions of what slower libraries do, against those libraries."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.interpolate import CubicSpline
from scipy.optimize import isotonic_regression
from scipy.spatial import KDTree
from sklearn.linear_model import LogisticRegression

from cali.discovery.cleaning import _nearest
from cali.model.curves.features import Features
from cali.model.curves.splines import _cardinal_splines, evaluate
from cali.model.curves.thinning import Thinning
from cali.model.encodings.columns import Column
from cali.model.mechanisms import logistic
from cali.model.mechanisms.location import LocationFit
from cali.model.robust import median, quantiles
from cali.report.layout import _nearest_rising


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.integers(0, 10_000), st.integers(2, 12))
def test_splines_medians_neighbours_and_isotonic_fits(seed, size):
    values, others = np.random.default_rng(seed).normal(size=(2, size))
    knots = np.exp(values).cumsum()
    x = np.linspace(knots[0], knots[-1], 30)
    natural = CubicSpline(knots, np.eye(size), bc_type="natural")
    np.testing.assert_allclose(evaluate(knots, _cardinal_splines(knots), x), natural(x), atol=1e-8)
    assert median(values) == np.median(values)
    for sample in (values, np.outer(values, np.linspace(1, 2, 600)).ravel()):
        for levels in ([0.31, 1.0], [0.0, 0.5, 0.77]):
            np.testing.assert_allclose(quantiles(sample, levels), np.quantile(sample, levels))
    np.testing.assert_allclose(_nearest_rising(values), isotonic_regression(values).x)
    nearest = KDTree(values[:, None]).query(others[:, None], 2)[1]
    np.testing.assert_array_equal(_nearest(values[:, None], others[:, None], 2), nearest)


@pytest.mark.parametrize("n_classes", [2, 4])
@pytest.mark.parametrize("most_for_newton", [0, 200])
def test_logits_are_scikit_learns(n_classes, most_for_newton, monkeypatch):
    monkeypatch.setattr(logistic, "MOST_NEWTON_COEFFICIENTS", most_for_newton)
    rng = np.random.default_rng(0)
    design, weights = rng.normal(size=(300, 3)), rng.random(300)
    classes = (design @ rng.normal(size=(3, n_classes)) + rng.gumbel(size=(300, n_classes))).argmax(
        1
    )
    fitted = logistic.fit_logits(design, classes, weights, np.zeros((n_classes, 4)))
    theirs = LogisticRegression(tol=1e-10).fit(design, classes, weights)
    np.testing.assert_allclose(fitted[n_classes == 2 :, 1:], theirs.coef_, atol=0.01)


def test_a_thinned_regression_keeps_rare_levels_and_a_thorough_one_takes_every_row():
    rng = np.random.default_rng(0)
    levels = np.r_[rng.integers(5, size=9_850), np.repeat(np.arange(5, 55), 3)].astype(float)
    parents = [Features.of(Column(tuple(range(55)), 0, 1, np.arange(55.0), False, 0), levels)]
    y, precisions = 3 * np.sin(levels) + 0.1 * rng.normal(size=10_000), np.full(10_000, 100.0)
    thinning = Thinning.of(parents, np.ones(10_000, bool))
    assert len(thinning.rows) <= 2000 and set(levels[thinning.rows]) == set(levels)
    thinned, whole = LocationFit(parents, y, thinning), LocationFit(parents, y)
    for thorough, tolerance in ((False, 0.05), (True, 1e-4)):
        thinned.refit(precisions, thorough=thorough)
        whole.refit(precisions)
        assert 0 < np.abs(thinned.fitted - whole.fitted).max() < tolerance
