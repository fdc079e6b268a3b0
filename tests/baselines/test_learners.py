"""The graph learners against direct computations and their reference packages."""

import itertools

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import approx_fprime
from scipy.special import expit

from baselines.discovery.additive import AdditiveModels
from baselines.discovery.cam import CAM, cam_order
from baselines.discovery.cam_pruning import spline_basis
from baselines.discovery.extension import extend_to_dag
from baselines.discovery.ges import GES
from baselines.discovery.lingam import DirectLiNGAM
from baselines.discovery.notears import NotearsMLP, strongest_dag
from baselines.discovery.notears_objective import Objective
from baselines.discovery.pc import PC
from baselines.discovery.score import SCORE, log_density_curvature
from baselines.discovery.topic import TOPIC
from cali import InputError

rng_of = np.random.default_rng


def table(seed, n_rows=300):
    noise = rng_of(seed).normal(size=(5, n_rows))
    a, b = noise[:2]
    c = np.sin(2 * a) + b + 0.4 * noise[2]
    d = np.tanh(2 * c) + 0.3 * noise[3]
    values = np.column_stack([a, b, c, d, a**2 - d + 0.5 * noise[4]])
    return (values - values.mean(axis=0)) / values.std(axis=0)


def edges(adjacency):
    return {(int(source), int(node)) for source, node in np.argwhere(adjacency)}


def test_additive_models_match_the_hat_matrix():
    values = table(0, 60)
    bases = [np.column_stack([column, column**2]) for column in values.T]
    design = np.column_stack([np.ones(60), bases[0], bases[3]])
    hat = design @ np.linalg.solve(design.T @ design + np.diag([0, 2, 2, 2, 2]), design.T)
    models = AdditiveModels(values + 5, bases, ridge=2)
    residuals = values[:, 4] - hat @ values[:, 4]
    assert models.squared_error(4, [3, 0]) == pytest.approx(residuals @ residuals)
    assert models.degrees_of_freedom([3, 0]) == pytest.approx(np.trace(hat))
    assert (models.squared_error(4, []), models.degrees_of_freedom([])) == pytest.approx((60, 1))


@pytest.mark.parametrize("seed", range(3))
def test_cam_matches_a_greedy_search_that_refits_everything(seed):
    values, graph = table(seed), nx.empty_graph(5, nx.DiGraph)
    bases = [spline_basis(column, 8) for column in values.T]

    def error(node, parents):
        design = np.column_stack([np.ones(len(values)), *(bases[parent] for parent in parents)])
        return np.linalg.lstsq(design, values[:, node])[1][0]

    def gain(edge):
        parents = list(graph.predecessors(edge[1]))
        return error(edge[1], parents) / error(edge[1], [*parents, edge[0]])

    while allowed := [(i, j) for i, j in nx.non_edges(graph) if not nx.has_path(graph, j, i)]:
        graph.add_edge(*max(allowed, key=gain))
    assert cam_order(values) == list(nx.topological_sort(graph))


def test_curvature_matches_the_sums_over_pairs():
    values = table(0, 80) + 100
    differences = values[None] - values[:, None]
    distances = np.linalg.norm(differences, axis=2)
    width = np.median(distances[distances > 0])
    kernel = np.exp(-(distances**2) / (2 * width**2)) / width
    weights = np.linalg.inv(kernel + 0.001 * np.eye(80))
    first = weights @ np.einsum("ab,abj->aj", kernel, differences / width**2)
    second = weights @ np.einsum("ab,abj->aj", kernel, differences**2 / width**4 - 1 / width**2)
    np.testing.assert_allclose(log_density_curvature(values, 0.001), second - first**2, atol=1e-7)


@pytest.mark.parametrize("learner", [CAM(alpha=0.001), SCORE(alpha=0.001), TOPIC()])
def test_additive_learners_direct_a_curved_chain(learner):
    noise = rng_of(0).normal(size=(3, 500))
    middle = 2 * np.sin(2 * noise[0]) + noise[1]
    values = np.column_stack([middle, 3 * np.cos(middle) + noise[2], noise[0]])
    assert edges(learner.learn(values, rng_of(0))) == {(2, 0), (0, 1)}


# Recorded from causalchange 0.1.1, Topic(score_type="gam"), mistakes and all.
@pytest.mark.parametrize(
    ("seed", "recorded"),
    [
        (0, {(0, 2), (0, 3), (0, 4), (1, 2), (2, 3), (2, 4), (4, 3)}),
        (2, {(0, 2), (0, 4), (1, 2), (2, 3), (2, 4)}),
    ],
)
def test_topic_matches_causalchange(seed, recorded):
    assert edges(TOPIC().learn(table(seed), rng_of(0))) == recorded


def test_notears_objective_matches_its_formula_and_finite_differences():
    values = table(0, 40)[:, :3]
    objective = Objective(values, n_hidden=2, l1=0.1, l2=0.2)
    parameters = rng_of(0).uniform(size=len(objective.initial(rng_of(0))))
    positive, negative, biases, second, offsets = np.split(parameters, [12, 24, 30, 36])
    expected = 0.1 * parameters[:24].sum() + 0.1 * (np.sum((positive - negative) ** 2))
    expected += 0.1 * second @ second
    squares = np.zeros((3, 3))
    for node, weights in enumerate((positive - negative).reshape(3, 2, 2)):
        others, units = np.arange(3) != node, slice(2 * node, 2 * node + 2)
        fitted = expit(values[:, others] @ weights.T + biases[units]) @ second[units]
        expected += np.mean((fitted + offsets[node] - values[:, node]) ** 2) / 2
        squares[others, node] = np.sum(weights**2, axis=0)
    cycles = np.trace(np.linalg.matrix_power(np.eye(3) + squares / 3, 3)) - 3

    loss, gradient = objective(parameters, 3.0, 5.0)
    assert loss == pytest.approx(expected + 3 * cycles + 2.5 * cycles**2)
    np.testing.assert_allclose(objective.strengths(parameters) ** 2, squares)
    slopes = approx_fprime(parameters, lambda point: objective(point, 3.0, 5.0)[0])
    np.testing.assert_allclose(gradient, slopes, atol=1e-5)
    single = Objective(values.astype(np.float32), n_hidden=2, l1=0.1, l2=0.2)
    np.testing.assert_allclose(single(parameters, 3.0, 5.0)[1], gradient, atol=1e-5)


def test_notears_matches_gcastle():
    recorded = [  # gCastle 1.0.4, NotearsNonlinear().weight_causal_matrix
        [0, 0, 0, 0, 0.01],
        [0.6, 0, 1.34, 0.21, 0.16],
        [0.88, 0, 0, 2.06, 0.01],
        [0.17, 0, 0, 0, 1.08],
        [0, 0, 0, 0, 0],
    ]
    np.testing.assert_allclose(NotearsMLP().strengths(table(0), rng_of(0)), recorded, atol=0.05)


def test_a_cycle_loses_its_weakest_edge():
    strengths = np.array([[0, 0.9, 0.2], [0, 0, 0.4], [0.5, 0, 0]])
    assert edges(strongest_dag(strengths, 0.3)) == {(0, 1), (2, 0)}


@pytest.mark.parametrize("learner", [PC(alpha=0.001), GES(), DirectLiNGAM()])
def test_linear_learners_direct_a_collider_and_refuse_a_copied_column(learner):
    noise = rng_of(0).uniform(-1, 1, size=(4, 1000))
    collider = noise[0] + noise[1] + noise[2]
    values = np.column_stack([collider, noise[0], collider + noise[3], noise[1]])
    assert edges(learner.learn(values, rng_of(0))) == {(1, 0), (3, 0), (0, 2)}
    with pytest.raises(InputError, match="linear function"):
        learner.learn(np.column_stack([values, 2 * collider]), rng_of(0))


def colliders(dag):
    return {
        (left, node, right)
        for node in range(len(dag))
        for left, right in itertools.combinations(np.flatnonzero(dag[:, node]), 2)
        if not dag[left, right] and not dag[right, left]
    }


@settings(max_examples=60, deadline=None, derandomize=True)
@given(seed=st.integers(0, 10**6))
def test_an_extension_is_equivalent_to_the_dag_behind_the_pattern(seed):
    dag = np.triu(rng_of(seed).random((6, 6)) < 0.5, 1)
    pattern = dag | dag.T
    for left, node, right in colliders(dag):
        pattern[node, [left, right]] = False
    extension = extend_to_dag(pattern, rng_of(seed))
    assert edges(extension | extension.T) == edges(dag | dag.T)
    assert colliders(extension) == colliders(dag)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(seed=st.integers(0, 10**6))
def test_contradictory_arrows_still_give_a_dag_on_their_skeleton(seed):
    arrows = (rng_of(seed).random((6, 6)) < 0.5) & ~np.eye(6, dtype=bool)
    extension = extend_to_dag(arrows, rng_of(seed))
    assert edges(extension | extension.T) == edges(arrows | arrows.T)
    assert nx.is_directed_acyclic_graph(nx.DiGraph(extension))


def test_the_seed_directs_an_undirected_edge():
    forwards = [extend_to_dag(~np.eye(2, dtype=bool), rng_of(seed))[0, 1] for seed in range(200)]
    assert 0.4 < np.mean(forwards) < 0.6
