"""The scores and the search, against closed forms and independent implementations."""

import math
from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import log_loss

from cali.discovery.basis import Basis
from cali.discovery.cleaning import clean
from cali.discovery.constraints import Constraints
from cali.discovery.levels import RIDGE, logistic_gain
from cali.discovery.regression import Regressions
from cali.discovery.residuals import RESIDUAL_BANDWIDTH, negentropy, spread_gain
from cali.discovery.score import FamilyScore
from cali.discovery.search import OrderSearch
from cali.model.encodings.columns import Column


def bases_of(columns, rng):
    series = [pd.Series(column) for column in columns]
    described = [Column.describe(column) for column in series]
    return [Basis.of(c, c.encode(s), rng) for c, s in zip(described, series, strict=True)]


@settings(max_examples=25, deadline=None, derandomize=True, database=None)
@given(st.integers(0, 10_000))
def test_selection_matches_least_squares_and_no_single_change_improves_it(seed):
    rng, n_rows = np.random.default_rng(seed), 300
    inputs = (np.eye(8) + rng.normal(size=(8, 8))) @ rng.normal(size=(8, n_rows))
    target = (rng.normal(size=8) * (rng.random(8) < 0.4)) @ inputs + rng.normal(size=n_rows)
    regressions = Regressions([*np.split(inputs, 4), target[None]], np.ones(n_rows, dtype=bool))

    def solve(features):
        design = np.column_stack([np.ones(n_rows), *inputs[features]])
        coefficients = np.linalg.lstsq(design, target)[0]
        gain = 0.5 * n_rows * math.log(target.var() / (target - design @ coefficients).var())
        cost = regressions.feature_cost * len(features)
        cost += regressions.entry_costs[0] * len({feature // 2 for feature in features})
        return gain - cost, coefficients[1:] * inputs[features].std(axis=1) / target.std()

    fit = regressions.select(8, np.arange(8), float(n_rows))
    gain, coefficients = solve(fit.features)
    assert fit.gain == pytest.approx(gain, abs=1e-3)
    np.testing.assert_allclose(fit.coefficients, coefficients, atol=1e-8)
    gram = np.corrcoef(inputs)[np.ix_(fit.features, fit.features)]
    np.testing.assert_allclose(fit.inverse_gram @ gram, np.eye(len(gram)), atol=1e-8)
    for feature in range(8):
        assert solve(sorted(set(fit.features) ^ {feature}))[0] < gain + 1e-3


def test_spread_gain_is_a_gaussian_likelihood_ratio():
    rng = np.random.default_rng(0)
    spread = rng.uniform(0.3, 2, 500)
    residuals = spread * rng.normal(size=500)
    varying = stats.norm.logpdf(residuals, 0, spread * np.mean((residuals / spread) ** 2) ** 0.5)
    constant = stats.norm.logpdf(residuals, 0, np.mean(residuals**2) ** 0.5)
    assert spread_gain(residuals, spread) == pytest.approx((varying - constant).sum())


def test_negentropy_is_that_of_the_smoothed_law():
    levels = (np.arange(20_000) + 0.5) / 20_000
    assert negentropy(3 + 5 * stats.norm.ppf(levels)) == pytest.approx(0, abs=1e-3)
    x, half = np.linspace(-3, 3, 6001), math.sqrt(3)
    box = stats.norm.cdf(x, -half, RESIDUAL_BANDWIDTH) - stats.norm.cdf(x, half, RESIDUAL_BANDWIDTH)
    entropy = stats.entropy(box) + math.log(x[1] - x[0])
    expected = stats.norm.entropy(0, math.hypot(1, RESIDUAL_BANDWIDTH)) - entropy
    assert negentropy(levels) == pytest.approx(expected, abs=3e-3)


def test_logistic_gain_matches_scikit_learn():
    rng = np.random.default_rng(0)
    inputs = rng.normal(size=(3, 400))
    outcomes = 2 * inputs[0] - inputs[1] + rng.logistic(size=400) > 1
    model = LogisticRegression(C=1 / RIDGE, tol=1e-8).fit(inputs.T, outcomes)
    fitted = log_loss(outcomes, model.predict_proba(inputs.T), normalize=False)
    constant = 400 * stats.bernoulli.entropy(outcomes.mean())
    expected = constant - fitted - 0.5 * RIDGE * (model.coef_**2).sum()
    assert logistic_gain(inputs, outcomes) == pytest.approx(expected, abs=0.1)


@pytest.mark.parametrize("order", [None, [3, 0]])
@pytest.mark.parametrize("seed", range(6))
def test_search_finds_the_best_of_all_orderings(seed, order):
    rng = np.random.default_rng(seed)
    columns = rng.normal(size=(4, 400))
    for j in range(1, 4):
        columns[j] += rng.normal(size=j) @ np.tanh(2 * columns[:j])
    bases, constraints = bases_of(columns, rng), Constraints.over(range(4), (), (), order)
    score = FamilyScore(bases, clean(bases, rng), constraints)

    def total(ordering):
        allowed = np.argsort(ordering)[:, None] < np.argsort(ordering)
        return sum(score(j, allowed[:, j]).score for j in range(4))

    feasible = [p for p in permutations(range(4)) if not order or p.index(3) < p.index(0)]
    found = OrderSearch(score, score.candidates, constraints.precedes).best_order(rng)
    assert tuple(found) in feasible
    assert total(found) == pytest.approx(max(map(total, feasible)), abs=1e-2)


def test_cleaning_sets_errors_aside_and_fills_gaps_from_other_columns():
    rng = np.random.default_rng(0)
    x = rng.normal(size=1000)
    y = x + 0.1 * rng.normal(size=1000)
    y[:20] += 1.0  # ordinary on its own, but not beside x
    y[-200:] = np.nan
    cleaned = clean(bases_of([x, y], rng), rng)
    assert not cleaned.kept[:20].any()
    assert cleaned.kept[20:].mean() > 0.98
    assert np.corrcoef(cleaned.blocks[1][0, -200:], x[-200:])[0, 1] > 0.97
