import numpy as np
from scipy.interpolate import CubicSpline
from sklearn.linear_model import QuantileRegressor

from cali.model.curves.splines import SplineBasis, evaluate
from cali.model.paper.regressors import MedianSplineRegressor

GRID = np.linspace(-1.8, 1.8, 50)[:, None]


def sine_sample():
    rng = np.random.default_rng(0)
    x = rng.uniform(-2, 2, (2000, 1))
    return x, np.sin(x[:, 0]) + rng.normal(0, 0.1, 2000)


def test_a_cluster_of_outliers_does_not_move_the_curve():
    x, y = sine_sample()
    y[np.flatnonzero(x > 1)[:28]] += 5
    error = MedianSplineRegressor().fit(x, y).predict(GRID) - np.sin(GRID[:, 0])
    assert np.abs(error).max() < 0.04


def test_huge_inputs_do_not_move_the_curve():
    x, y = sine_sample()
    x[:10, 0] = [1e6] * 5 + [-1e12] * 5
    error = MedianSplineRegressor().fit(x, y).predict(GRID) - np.sin(GRID[:, 0])
    assert np.abs(error).max() < 0.04


def test_finds_the_median_of_skewed_noise_as_a_linear_programme_does():
    rng = np.random.default_rng(1)
    x = rng.uniform(-2, 2, (1500, 1))
    y = 2 * x[:, 0] + rng.exponential(size=1500)
    reference = QuantileRegressor(alpha=0).fit(x, y).predict(GRID)
    assert np.abs(MedianSplineRegressor().fit(x, y).predict(GRID) - reference).max() < 0.1


def test_basis_is_a_natural_spline_whose_roughness_is_the_ridge_penalty():
    knots = np.array([0, 0.1, 0.35, 0.5, 1.0])
    basis = SplineBasis.on(knots)
    coefficients = np.array([3.0, 1.0, -2.0, 0.5])
    curve = basis.curves @ coefficients
    reference = CubicSpline(knots, evaluate(knots, curve, knots), bc_type="natural")
    x = np.linspace(0, 1, 2001)
    np.testing.assert_allclose(evaluate(knots, curve, x), reference(x), atol=1e-12)
    roughness = np.trapezoid(reference(x, 2) ** 2, x)
    np.testing.assert_allclose(roughness, (coefficients[1:] ** 2).sum(), rtol=1e-4)
    beyond = evaluate(knots, curve, np.array([-2.0, 4.0]))
    np.testing.assert_allclose(beyond, reference([0, 1]) + reference([0, 1], 1) * [-2, 3])
