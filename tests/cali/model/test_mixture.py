import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats
from sklearn.mixture import GaussianMixture

from cali.model.densities.noise_mixture import Mixture, select_mixture
from cali.model.densities.noise_shapes import Residuals, component
from cali.model.densities.replacement import GRID, STEP, Sites, TabulatedReplacement, learn_tables
from cali.model.encodings.support import Support
from cali.model.encodings.warp import Warp
from cali.model.kernels import densities
from cali.model.kernels.shapes import shape_log_densities

X = np.linspace(-60, 60, 120_001)


def select(values):
    residuals = Residuals(values, np.ones(len(values)), np.full(len(values), 0.02))
    return select_mixture(residuals, freedom=1, step=0, cautious=False)[0]


@pytest.mark.parametrize(
    ("shape", "law"),
    [
        (densities.GAUSSIAN, stats.norm(1, 2)),
        (densities.STUDENT_3, stats.t(3, 1, 2)),
        (densities.STUDENT_7, stats.t(7, 1, 2)),
    ],
)
def test_components_match_scipy(shape, law):
    mixture = Mixture(component(shape, 1, 1, 2))
    np.testing.assert_allclose(mixture.density(X), law.pdf(X), atol=1e-14)
    np.testing.assert_allclose(
        mixture.quantile([0.05, 0.5, 0.9]), law.ppf([0.05, 0.5, 0.9]), atol=0.01
    )


@pytest.mark.parametrize(
    ("law", "shape"),
    [
        (stats.norm(), densities.GAUSSIAN),
        (stats.t(3), densities.STUDENT_3),
        (stats.uniform(-1.5, 3), densities.BOX),
        (stats.laplace(), densities.LOGISTIC),
        (stats.pearson3(1.4), densities.GAMMA),
        (stats.pearson3(-1.4), densities.GAMMA),
    ],
)
def test_selects_the_true_shape_and_a_proper_density(law, shape):
    values = law.rvs(5000, random_state=0)
    mixture = select(values)
    assert mixture.components[:-1, densities.SHAPE].tolist() == [shape]
    assert np.trapezoid(mixture.density(X), X) == pytest.approx(1, abs=2e-3)
    assert np.mean(law.logpdf(values) - np.log(mixture.density(values))) < 0.01
    assert mixture.peak == pytest.approx(mixture.density(X).max(), rel=1e-3)


@pytest.mark.parametrize(
    ("shape", "law"),
    [
        (densities.SINH_NORMAL, stats.johnsonsu(-1.5, 1.2)),
        (densities.SINH_NORMAL, stats.lognorm(1)),
        (densities.SINH_LOGISTIC, stats.fisk(2)),
    ],
)
def test_heavy_tails_are_carried_beyond_the_sample(shape, law):
    mixture = select(law.rvs(5000, random_state=0))
    assert mixture.components[:-1, densities.SHAPE].tolist() == [shape]
    assert mixture.density(law.ppf([1e-6]) - 3) > 1e-4  # a misfit location is no anomaly
    assert mixture.peak == pytest.approx(mixture.density(X).max(), rel=1e-2)
    mixture, levels = Mixture(mixture.components[:1]), np.array([0.05, 0.5, 0.9, 0.999])
    np.testing.assert_allclose(law.cdf(mixture.quantile(levels)), levels, atol=0.015)
    far = law.isf([1e-3, 1e-5])
    np.testing.assert_allclose(np.log(mixture.density(far)), law.logpdf(far), atol=1)


def test_the_sinh_of_a_normal_is_johnsons_law():
    mixture = Mixture(component(densities.SINH_NORMAL, 1, 1, 2, 0.5, 0.6, 0.8, 0))
    np.testing.assert_allclose(mixture.density(X), stats.johnsonsu(-0.75, 1.25, 1, 1).pdf(X))


def test_two_modes_agree_with_scikit_learn():
    rng = np.random.default_rng(0)
    values = np.r_[rng.normal(0, 0.7, 3000), rng.normal(4, 0.4, 1000)]
    reference = GaussianMixture(2, random_state=0).fit(values[:, None])
    x = np.linspace(-2, 5, 50)
    expected = np.exp(reference.score_samples(x[:, None]))
    np.testing.assert_allclose(select(values).density(x), expected, atol=0.01)


def test_a_cells_own_kernel_is_left_out_of_its_replacement_density():
    rng = np.random.default_rng(0)
    columns, y, weights = rng.integers(3, size=60), rng.normal(5, 1, 60), rng.random(60)
    y[0] = -40
    tables, held_out = learn_tables(Sites.of(columns, y), weights, 3)
    np.testing.assert_allclose(tables.sum(axis=1) * STEP, 1)
    without_first = learn_tables(Sites.of(columns[1:], y[1:]), weights[1:], 3)[0]
    assert held_out[0] == pytest.approx(Sites.of(columns, y).read(without_first)[0])
    assert held_out[0] < Sites.of(columns, y).read(tables)[0]


def test_replacement_density_has_mass_one_with_a_warp_and_atoms():
    support = Support(np.array([0.0]), True, Warp(-1.0, 0.5, 1.0, 0.3))
    q = TabulatedReplacement(support, stats.norm.pdf(GRID, 2))
    z = np.linspace(-20, 200, 200_000)
    on_atom = np.exp(q.log_density(support.atoms)).sum()
    assert on_atom + np.trapezoid(np.exp(q.log_density(z)), z) == pytest.approx(1, abs=1e-3)


@settings(max_examples=30)
@given(st.floats(1e-3, 1e3), st.floats(-1e3, 1e3), st.sampled_from([-1, 1]))
def test_the_warp_ignores_units_and_inverts(scale, offset, sign):
    values = np.random.default_rng(0).lognormal(size=500)
    moved = sign * scale * values + offset
    warp = Warp.symmetrising(moved, 0)
    np.testing.assert_allclose(sign * warp(moved), Warp.symmetrising(values, 0)(values), atol=1e-6)
    np.testing.assert_allclose(warp.inverse(warp(moved)), moved, atol=1e-7)


@pytest.mark.parametrize("a, b", [(0.03, 0.2), (0.7, 0.7), (4.0, 1.5), (30.0, 2.0)])
def test_the_fitted_shapes_are_the_laws_that_they_are_named_for(a, b):
    t = np.linspace(-40, 200, 24_001)

    def logs(shape):
        shape_log_densities(shape, a, b, line := t.copy())
        return line

    logistic = a * t - (a + b) * np.logaddexp(0, t) - special.betaln(a, b)
    np.testing.assert_allclose(logs(densities.LOGISTIC), logistic, atol=1e-7)
    johnson = stats.johnsonsu(-2 * np.log(a) / b, 1 / b).logpdf(t)
    np.testing.assert_allclose(
        logs(densities.SINH_NORMAL)[johnson > -600], johnson[johnson > -600], atol=1e-7
    )
    assert np.exp(logs(densities.GAMMA)).sum() * 0.01 == pytest.approx(1, abs=1e-4)
