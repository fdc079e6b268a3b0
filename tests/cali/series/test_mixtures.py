"""A column's prediction, against closed forms and other libraries."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats
from scipy.signal import lfilter
from sklearn.linear_model import LinearRegression

from cali.model.encodings.columns import Column
from cali.series.axis import Track
from cali.series.bridging import bridge
from cali.series.fitting import fit_log_model
from cali.series.kernels.mixture import FREEDOM, add_moments
from cali.series.kernels.scan import BLANKET
from cali.series.mixtures import N_REFERENCE_FOLDS, fit_mixture, predictions, workspace
from cali.series.signals import Signals

PLAIN = Column(None, 0.0, 1.0, np.zeros(0), True, 0.0)


def law(rng, size):
    root = rng.normal(size=(size, size + 2))
    return rng.normal(size=size), root @ root.T / size + 0.1 * np.eye(size)


def component(weight, mean, scale):
    return np.r_[weight, mean, scale.ravel()]


def conditional(mean, scale, x):
    """The mean and the variance of the last variable, given those of `x` that are not NaN."""
    seen = np.flatnonzero(~np.isnan(x))
    slopes = np.linalg.solve(scale[np.ix_(seen, seen)], scale[seen, -1])
    return mean[-1] + slopes @ (x - mean[:-1])[seen], scale[-1, -1] - slopes @ scale[seen, -1]


def fitted(*lines):
    return fit_mixture(np.array(lines), np.full(len(lines), 1e-3))


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.integers(0, 1000), st.integers(1, 8))
def test_one_component_is_a_regression_on_the_terms_that_are_present(seed, n_terms):
    rng = np.random.default_rng(seed)
    mean, scale = law(rng, n_terms + 1)
    x = rng.normal(size=(n_terms, 12))
    x[:, 2:][rng.random((n_terms, 10)) < 0.3], x[:, 5] = np.nan, np.nan
    means, variances = np.transpose([conditional(mean, scale, slot) for slot in x.T])
    found = predictions(component(1, mean, scale)[None], x)
    assert_allclose(found, [means, np.sqrt(variances), variances[0] / variances], atol=1e-9)


def test_the_variance_grows_with_leverage_times_the_squared_distance():
    rng = np.random.default_rng(0)
    (mean, scale), x = law(rng, 4), 5 * rng.normal(size=(3, 20))
    plain, wide = (predictions(component(1, mean, scale)[None], x, it) for it in (0, 0.02))
    away = x.T - mean[:3]
    distances = np.einsum("ia,ab,ib->i", away, np.linalg.inv(scale[:3, :3]), away)
    assert_allclose(wide[0], plain[0])
    assert_allclose(wide[1] ** 2, plain[1] ** 2 * (1 + 0.02 * distances))


@pytest.mark.parametrize("seen", [[0, 1], [1]])
def test_modes_are_weighed_by_students_density_of_the_terms(seen):
    rng, weights, x = np.random.default_rng(1), [0.5, 0.3, 0.2], np.full(2, np.nan)
    laws, x[seen] = [law(rng, 3) for _ in weights], rng.normal(size=len(seen))
    shares = np.multiply(
        weights,
        [
            stats.multivariate_t(m[seen], s[np.ix_(seen, seen)], FREEDOM).pdf(x[seen])
            for m, s in laws
        ],
    )
    means, variances = np.transpose([conditional(*it, x) for it in laws])
    mean = np.average(means, weights=shares)
    variance = np.average(variances + (means - mean) ** 2, weights=shares)
    components = np.array([component(w, *it) for w, it in zip(weights, laws, strict=True)])
    assert_allclose(predictions(components, x[:, None])[:2, 0], [mean, np.sqrt(variance)])


def test_the_expectation_step_is_that_of_a_student_mixture():
    rng, weights = np.random.default_rng(2), [0.7, 0.3]
    laws, x = [law(rng, 3) for _ in weights], rng.normal(size=(3, 200))
    components = np.array([component(w, *it) for w, it in zip(weights, laws, strict=True)])
    moments = np.zeros((2, components.shape[1] + 1))
    add_moments(components, x, workspace(2, 2), moments)
    heights = np.c_[weights] * [stats.multivariate_t(*it, FREEDOM).pdf(x.T) for it in laws]
    for line, shares, (mean, scale) in zip(moments, heights / heights.sum(0), laws, strict=True):
        distances = np.einsum("ia,ab,ib->i", x.T - mean, np.linalg.inv(scale), x.T - mean)
        pulls = shares * (FREEDOM + 3) / (FREEDOM + distances)
        products = np.tril(x * pulls @ x.T).ravel()
        assert_allclose(line, np.r_[shares.sum(), pulls.sum(), x @ pulls, products], atol=1e-2)


@pytest.mark.parametrize("n_wild", [0, 60])
def test_a_straight_relation_is_least_squares_on_the_sound_slots(n_wild):
    rng = np.random.default_rng(0)
    x = rng.normal(size=(2, 2000))
    y = 1 + 2 * x[0] - x[1] + rng.normal(0, 0.3, 2000)
    expected = LinearRegression().fit(x.T, y).predict(x.T)
    y[rng.choice(2000, n_wild, replace=False)] += 20
    mixture = fitted(*x, y)
    mean, spread, _ = predictions(mixture.components, x)
    assert np.median(np.abs(mean - expected)) < 0.02 and len(mixture.components) == 1
    assert np.median(spread) == pytest.approx(0.3, rel=0.15)


def test_each_fold_is_predicted_from_the_others():
    rng, fold = np.random.default_rng(0), 160 // N_REFERENCE_FOLDS
    x = rng.normal(size=160)
    y = x + rng.normal(0, 1, 160) + 1.5 * (np.arange(160) < fold)
    mixture = fitted(x, y)
    for start in range(0, 160, fold):
        out = np.arange(160) // fold == start // fold
        expected = LinearRegression().fit(x[~out, None], y[~out]).predict(x[out, None])
        assert np.abs(mixture.held_out[0, out] - expected).mean() < 0.1  # its fit is robust
    inside = predictions(mixture.components, x[None])[0]
    assert (inside - mixture.held_out[0])[:fold].mean() > 0.25


def test_leverage_is_one_over_the_number_of_independent_misses():
    x, noise = np.random.default_rng(0).normal(size=(2, 4000))
    slow = lfilter([1], [1, -0.9], noise)
    assert fitted(x, x + noise).leverage == pytest.approx(1 / 4000)
    assert fitted(x, x + slow).leverage == pytest.approx(1.81 / 0.19 / 4000, rel=0.35)


@pytest.mark.parametrize("seed", range(3))
def test_modes_follow_a_curve_that_saturates(seed):
    rng = np.random.default_rng(seed)
    x, grid = rng.uniform(-2, 2, 3000), np.linspace(-1.9, 1.9, 39)
    mixture = fitted(x, np.minimum(x, 0.5) + rng.normal(0, 0.02, 3000))
    misses = predictions(mixture.components, grid[None])[0] - np.minimum(grid, 0.5)
    assert len(mixture.components) > 1 and np.abs(misses).max() < 0.08  # a line is off by 0.4


def test_modes_follow_noise_that_grows_with_the_reading():
    rng = np.random.default_rng(0)
    x = rng.uniform(0, 4, 4000)
    mixture = fitted(x, x * rng.normal(1, 0.1, 4000))
    low, high = predictions(mixture.components, np.array([[0.4, 3.6]]))[1]
    assert high > 2.5 * low and high == pytest.approx(0.36, rel=0.35)


@pytest.mark.parametrize("gaps", [[(101, 106)], [(0, 4), (50, 51), (60, 90), (2995, 3000)]])
def test_a_bridge_is_the_conditional_law_of_an_autoregression(gaps):
    values = lfilter([0.6], [1, -0.8], np.random.default_rng(0).normal(size=3000))
    layout, slots = Signals([PLAIN], False), np.arange(3000)
    signals = layout.lay_out(values[:, None], Track(None, slots, 1.0 * slots, 1.0 * slots), slots)
    model = fit_log_model(layout, signals, None, np.zeros(1, bool), healthy=True, false_alarms=1)
    assert model.memories[0] == pytest.approx(0.8, abs=0.03)

    inside = np.concatenate([np.arange(*gap) for gap in gaps])
    known = np.setdiff1d(np.r_[:120, 2980:3000], inside)
    among, across = (model.memories[0] ** np.abs(known[:, None] - it) for it in (known, inside))
    weights = np.linalg.solve(among, across)
    mean, sd, _ = model.predict(signals, 0, BLANKET, 0, 1)[:, 0]
    signals[0, inside] = np.nan
    where, estimates, sds = bridge(model, signals, 0, np.array(gaps))
    assert where.tolist() == inside.tolist()
    assert_allclose(estimates, mean + (values[known] - mean) @ weights)
    assert_allclose(sds, sd * np.sqrt(1 - (weights * across).sum(axis=0)))
