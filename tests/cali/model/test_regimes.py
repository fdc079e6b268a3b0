import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from cali.inference.repairs import student_6_levels
from cali.model.encodings.columns import Column
from cali.model.kernels.regimes import REGIME_FREEDOM
from cali.model.row_mixtures.fitting import RegimeFit
from cali.model.row_mixtures.regimes import UP_TO_EACH, WHOLE, Layout, RowMixture, folds_of

# Numbers, a column of two classes and "any other", and two more numbers.
LAYOUT = Layout(np.arange(4), (np.zeros(0), np.array([0.0, 1.0]), np.zeros(0), np.zeros(0)))


def random_mixture(rng):
    roots = rng.normal(size=(3, 3, 5))
    return RowMixture(
        np.log(rng.dirichlet(np.ones(3))),
        rng.normal(size=(3, 3)),
        roots @ roots.transpose(0, 2, 1),
        np.log(rng.dirichlet(np.ones(3), 3)),
    )


def by_scipy(mixture, row):
    numbers, terms = row[[0, 2, 3]], np.exp(mixture.log_weights)
    seen = ~np.isnan(numbers)
    for k in range(3 if seen.any() else 0):
        shape = mixture.covariances[k][np.ix_(seen, seen)]
        terms[k] *= stats.multivariate_t(mixture.means[k, seen], shape, REGIME_FREEDOM).pdf(
            numbers[seen]
        )
    return np.log(
        terms @ (np.ones(3) if np.isnan(row[1]) else np.exp(mixture.log_shares[:, int(row[1])]))
    )


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(0, 10_000))
def test_densities_of_rows_and_their_parts_match_scipy(seed):
    rng = np.random.default_rng(seed)
    mixture, rows = random_mixture(rng), 3 * rng.normal(size=(5, 4))
    rows[:, 1] = rng.integers(3, size=5)
    rows[rng.random(rows.shape) < 0.25] = np.nan
    places = np.arange(4)
    hidden = [places < 0, *(places == j for j in places), *(places > j for j in places)]
    expected = [[by_scipy(mixture, np.where(h, np.nan, row)) for h in hidden] for row in rows]
    np.testing.assert_allclose(mixture.judge(LAYOUT, rows, UP_TO_EACH)[0], expected, atol=1e-5)


def test_a_components_law_for_a_cell_is_the_conditional_student():
    mixture, row = random_mixture(np.random.default_rng(0)), np.array([1.0, 0.0, -2.0, 0.5])
    row[2] = np.nan
    parts = mixture.judge(LAYOUT, row[None], WHOLE, np.array([2]))[1][0]
    weights, means, scales = np.exp(parts[:, 0]), parts[:, 1], parts[:, 2]
    for value in (-3.0, 0.0, 4.0):
        row[2] = value
        joint = weights @ stats.t(REGIME_FREEDOM + 2, means, scales).pdf(value)
        assert np.log(joint) == pytest.approx(by_scipy(mixture, row))


def test_the_closed_form_is_students_law():
    t = np.linspace(-30, 30, 101)
    np.testing.assert_allclose(student_6_levels(t), stats.t(6).cdf(t), atol=1e-12)


def test_a_row_and_its_copies_do_not_shape_the_mixture_that_judges_them():
    values = np.random.default_rng(0).normal(size=(400, 3))
    values[:10] = [1.5, -1.5, 1.5]
    columns = [Column(None, 0.0, 1.0, np.zeros(0), True, 0.0)] * 3
    chart = RegimeFit(columns, values, values, np.random.default_rng(0)).refit(np.ones(400))[0]
    by_fold = np.array([chart.judge(values[:1], np.array([fold]), 0)[0, 0] for fold in range(4)])
    own = folds_of(values[:1])[0]
    assert by_fold[own] < np.delete(by_fold, own).min() - 1
