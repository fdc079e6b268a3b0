import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from cali.model.paper.kde import TrimmedKDE

RESIDUALS = np.random.default_rng(0).gamma(4, size=1000)


def test_matches_scipy_without_trimming():
    kde = TrimmedKDE(trim=0).fit(RESIDUALS)
    spread = min(RESIDUALS.std(), stats.iqr(RESIDUALS) / 1.34)
    assert kde.bandwidth_ == pytest.approx(0.9 * spread * 1000**-0.2)
    reference = stats.gaussian_kde(RESIDUALS, kde.bandwidth_ / RESIDUALS.std(ddof=1))
    x = np.linspace(0, 11, 200)
    np.testing.assert_allclose(kde.log_density(x), reference.logpdf(x), atol=0.02)
    levels = np.array([0.01, 0.3, 0.5, 0.95])
    reached = [reference.integrate_box_1d(-np.inf, q) for q in kde.quantile(levels)]
    np.testing.assert_allclose(reached, levels, atol=1e-3)


def test_trimmed_outliers_raise_no_bump():
    residuals = np.r_[RESIDUALS, [50.0] * 9]
    at_outlier = np.array([50.0])
    assert TrimmedKDE().fit(residuals).log_density(at_outlier) < -1000
    assert TrimmedKDE(trim=0).fit(residuals).log_density(at_outlier) > -6


@settings(derandomize=True, max_examples=50, deadline=None)
@given(st.floats(20, 1e60), st.sampled_from([-1, 1]))
def test_far_tails_stay_finite_and_ordered(distance, side):
    near, far = TrimmedKDE().fit(RESIDUALS).log_density(side * distance * np.array([1, 1.01]))
    assert -np.inf < far < near
