import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import gaussian_kde, norm

from baselines.marginal import (
    SCORERS,
    information,
    inverse_density,
    median_cdf,
    rescaled_median_cdf,
)

columns = st.lists(st.integers(-5, 5), min_size=1, max_size=20).map(lambda x: np.array(x, float))


@pytest.mark.parametrize(
    ("scorer", "from_dowhy"),
    [
        (median_cdf, [0, 0.625, 0.75, 0.875, 0.875]),
        (rescaled_median_cdf, [0, 0.9808, 1.3863, 2.0794, 2.0794]),
        (information(median_cdf), [0, 1.0986, 1.0986, 2.7081, 2.7081]),
    ],
)
def test_scorers_match_dowhy(scorer, from_dowhy):
    scores = scorer(np.arange(-3.0, 4.0), np.array([0, 2.5, 3, 10, 1000]))
    np.testing.assert_allclose(scores, from_dowhy, atol=1e-4)


@settings(max_examples=50, deadline=None, derandomize=True)
@given(reference=columns, queries=columns)
def test_median_cdf_matches_counting_with_ties(reference, queries):
    signs = np.sign(reference - queries[:, None])
    less, equal, greater = ((signs == sign).sum(axis=1) for sign in (-1, 0, 1))
    tail = (2 * np.minimum(less, greater) + equal + 1) / (len(reference) + 1)
    np.testing.assert_allclose(median_cdf(reference, queries), 1 - tail, atol=1e-12)


@pytest.mark.parametrize("name", SCORERS)
@settings(max_examples=25, deadline=None, derandomize=True)
@given(reference=columns, queries=columns)
def test_information_is_bounded(name, reference, queries):
    scores = information(SCORERS[name])(reference, queries)
    assert ((scores >= 0) & (scores <= np.log(2 * len(reference) + 1) + 1e-12)).all()


def test_inverse_density_matches_the_kernel_sum_and_keeps_its_order_in_the_tail():
    reference, queries = np.random.default_rng(0).normal(size=50), np.array([0.0, 2.0])
    width = reference.std(ddof=1) * (4 / (3 * 50)) ** 0.2
    density = norm.pdf(queries[:, None], reference, width).mean(axis=1)
    np.testing.assert_allclose(inverse_density(reference, queries), -np.log(density))
    far, farther = inverse_density(reference, np.array([1e3, 1e6]))
    assert far < farther < np.inf


@settings(max_examples=25, deadline=None, derandomize=True)
@given(freedom=st.sampled_from([0.5, 2, 50]), size=st.integers(2, 500), seed=st.integers(0, 100))
def test_inverse_density_is_scipys_in_clusters_gaps_and_tails(freedom, size, seed):
    rng = np.random.default_rng(seed)
    reference = rng.standard_t(freedom, size) + 30 * (rng.random(size) < 0.1)
    queries = np.concatenate([reference, np.linspace(-20, 50, 100), [1e30]])
    expected = -gaussian_kde(reference, "silverman").logpdf(queries)
    np.testing.assert_allclose(inverse_density(reference, queries), expected, 1e-9, 1e-9)


def test_median_distance_counts_median_absolute_deviations():
    score, queries = SCORERS["median_distance"], np.array([-3.0, 1.0, 9.0])
    assert score(np.arange(-2.0, 5.0), queries).tolist() == [2, 0, 4]
    assert score(np.ones(5), queries).tolist() == [4, 0, 8]
