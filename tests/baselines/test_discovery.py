import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from sklearn.kernel_ridge import KernelRidge
from sklearn.model_selection import cross_val_predict

from baselines.base import Task
from baselines.discovery.cam_pruning import prune, spline_basis, term_p_values
from baselines.discovery.kernel_ridge import held_out_residuals
from baselines.discovery.learned_graph import LearnedGraph
from baselines.discovery.nogam import NoGAM
from baselines.discovery.stein import log_density_gradient, median_distance
from cali import InputError
from data_gen.synthetic import Synthetic


def exact_residuals(inputs, target):
    model = KernelRidge(alpha=0.01, kernel="rbf", gamma=0.01)
    return target - cross_val_predict(model, inputs, target, cv=5)


def pairwise_gradient(values):
    differences = values[None] - values[:, None]
    distances = np.linalg.norm(differences, axis=2)
    width = np.median(distances[distances > 0])
    kernel = np.exp(-(distances**2) / (2 * width**2)) / width
    kernel_gradient = np.einsum("ab,abj->aj", kernel, differences) / width**2
    return np.linalg.solve(kernel + 0.001 * np.eye(len(values)), kernel_gradient)


def chain(n_rows=400, seed=0):
    noise = np.random.default_rng(seed).normal(size=(3, n_rows))
    middle = noise[0] ** 2 + noise[1]
    return np.column_stack([noise[0], middle, 0.3 * (middle - 1) ** 2 + 0.5 * noise[2]])


# From a kernel of rank three, through a full one, to one with hardly a neighbour.
@pytest.mark.parametrize("scale", [0.1, 1, 10, 100, 10_000])
@settings(max_examples=4, deadline=None, derandomize=True)
@given(n_inputs=st.integers(1, 5), seed=st.integers(0, 100))
def test_kernel_ridge_matches_scikit_learn(scale, n_inputs, seed):
    rng = np.random.default_rng(seed)
    inputs = rng.normal(size=(200, n_inputs))
    target = np.sin(inputs.sum(axis=1)) + 0.1 * rng.normal(size=200)
    residuals = held_out_residuals(
        scale * inputs, target, gamma=0.01, ridge=0.01, n_folds=5, tolerance=1e-4
    )
    np.testing.assert_allclose(residuals, exact_residuals(scale * inputs, target), atol=5e-3)


@pytest.mark.parametrize("scale", [1, 3, 30])
def test_kernel_ridge_stays_close_at_nogams_tolerance_far_from_the_origin(scale):
    rng = np.random.default_rng(0)
    inputs = rng.normal(size=(600, 6))
    target = np.sin(inputs[:, 0]) + inputs[:, 1] + 0.3 * rng.normal(size=600)
    residuals = held_out_residuals(
        scale * inputs + 1e4, target, gamma=0.01, ridge=0.01, n_folds=5, tolerance=0.1
    )
    exact = exact_residuals(scale * inputs, target)
    assert np.std(residuals - exact) < 0.1 * np.std(exact)


@pytest.mark.parametrize("rows", [[0, 1, 2], [0, 1, 2, 3], [0, 0, 0, 1, 2]])
def test_stein_width_is_the_median_of_odd_even_and_repeated_rows(rows):
    values = chain()[rows]
    np.testing.assert_allclose(log_density_gradient(values, 0.001), pairwise_gradient(values))


@pytest.mark.parametrize(
    "pattern",
    [[1], [0, 1, 1, 1], [1e-6, 1, 1, 1], [1e6, 1, 1, 1], [1, 0, 0, 0]],
    ids=["fair", "samples zeros", "samples small ones", "samples large ones", "mostly zeros"],
)
def test_the_median_distance_is_exact_even_if_its_sample_misleads(pattern):
    squares = np.random.default_rng(0).random(35_000) * np.resize(pattern, 35_000)
    assert median_distance(squares) == np.median(np.sqrt(squares[squares > 0]))


def test_stein_gradient_matches_the_pairwise_form_and_follows_the_normals():
    values = np.random.default_rng(0).normal(size=(400, 3))
    gradient = log_density_gradient(values, ridge=0.001)
    np.testing.assert_allclose(gradient, pairwise_gradient(values), atol=1e-6)
    assert np.corrcoef(gradient.ravel(), -values.ravel())[0, 1] > 0.75


@pytest.mark.parametrize("seed", range(3))
def test_nogam_matches_the_exact_computation(seed):
    values = Synthetic(n_rows=200, n_nodes=5, contamination=0).generate(seed).frame.to_numpy()
    values = values / values.std(axis=0)
    remaining, order = list(range(5)), []
    while len(remaining) > 1:
        columns = values[:, remaining]
        errors = []
        for j, gradient in enumerate(pairwise_gradient(columns).T):
            noise = exact_residuals(np.delete(columns, j, axis=1), columns[:, j])
            errors.append(np.mean(exact_residuals(noise[:, None], gradient) ** 2))
        np.testing.assert_allclose(NoGAM(tolerance=1e-5).leaf_errors(columns), errors, rtol=1e-3)
        np.testing.assert_allclose(NoGAM().leaf_errors(columns), errors, rtol=0.05)
        # The default tolerance may decide a near tie the other way.
        assert errors[NoGAM().leaf_errors(columns).argmin()] < 1.01 * min(errors)
        order.insert(0, remaining.pop(np.argmin(errors)))
    assert NoGAM(tolerance=1e-5).causal_order(values) == remaining + order


def test_f_test_of_one_linear_term_is_the_t_test_of_its_slope():
    x, y = np.random.default_rng(0).normal(size=(2, 40))
    p_values = term_p_values([(x - x.mean())[:, None]], y + 0.3 * x)
    assert p_values == pytest.approx([stats.linregress(x, y + 0.3 * x).pvalue])


def test_p_values_of_a_correlated_non_parent_are_uniform():
    p_values = []
    for parent, other, noise in np.random.default_rng(0).normal(size=(200, 3, 100)):
        bases = [spline_basis(parent, 8), spline_basis(parent + other, 8)]
        p_values.append(term_p_values(bases, parent**2 + noise)[1])
    assert stats.kstest(p_values, "uniform").pvalue > 0.01


def test_pruning_removes_the_shortcut_of_a_chain():
    assert np.argwhere(prune(chain(), [0, 1, 2], alpha=0.001)).tolist() == [[0, 1], [1, 2]]


@pytest.mark.parametrize("order", [[0, 1, 2], [1, 2, 0]])
def test_pruning_takes_constant_and_binary_columns(order):
    switch = np.arange(100) % 2
    effect = switch + 0.1 * np.random.default_rng(0).normal(size=100)
    values = np.column_stack([np.full(100, 0.1), switch, effect])
    assert np.argwhere(prune(values, order, alpha=0.001)).tolist() == [[1, 2]]


def test_pruning_refuses_too_few_rows():
    with pytest.raises(InputError, match="too few"):
        prune(chain(n_rows=5), [0, 1, 2], alpha=0.05)


def test_learned_graph_mostly_recovers_a_chain_under_the_tables_names():
    source = LearnedGraph(NoGAM(alpha=0.001), standardise=False)
    frames = [pd.DataFrame(chain(seed=seed), columns=["z", "x", "y"]) for seed in range(10)]
    graphs = [source.run(Task(frame, seed=0)) for frame in frames]
    assert sum(set(graph.edges) == {("z", "x"), ("x", "y")} for graph in graphs) >= 7


def test_standardising_makes_the_graph_indifferent_to_units():
    frame, source = pd.DataFrame(chain()), LearnedGraph(NoGAM(), standardise=True)
    graph, rescaled = (source.run(Task(table, 0)) for table in (frame, frame * [1, 1e3, 1e6]))
    assert set(graph.edges) == set(rescaled.edges) != set()
