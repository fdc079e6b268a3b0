import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from cali import InputError
from data_gen.scm.anomalies import cell_rate
from data_gen.scm.graphs import erdos_renyi_dag
from data_gen.scm.mechanisms import Polynomial
from data_gen.scm.model import parents
from data_gen.synthetic import Synthetic


def test_polynomial_matches_its_formula():
    polynomial = Polynomial(np.array([[2.0, -1.0]]), np.array([[1.0, 0.0]]), np.array([[2, 3]]))
    assert polynomial(np.array([[3.0]])) == pytest.approx(2 * (3 - 1) ** 2 - 3**3)


def test_cell_rate_is_the_papers():
    assert cell_rate(0.1, 15) == pytest.approx(0.0035, abs=1e-5)


def test_graph_has_the_edge_probability_and_hides_its_order():
    graph = erdos_renyi_dag(100, 0.3, np.random.default_rng(0))
    assert graph.number_of_edges() / 4950 == pytest.approx(0.3, abs=0.02)
    assert list(graph) == sorted(graph)
    assert np.mean([cause < effect for cause, effect in graph.edges]) == pytest.approx(0.5, abs=0.1)


@pytest.mark.parametrize("padding", [0.0, 3.0])
def test_padded_clean_range_of_a_mechanism_spans_the_unit_interval(padding):
    world = Synthetic(contamination=0, padding=padding, n_nodes=6, edge_probability=1).simulate(0)
    for node in list(nx.topological_sort(world.scm.graph))[1:]:
        inputs = world.dataset.frame[parents(world.scm.graph, node)].to_numpy()
        centre = world.scm.mechanisms[node](inputs)
        assert centre.min() - padding * centre.std() == pytest.approx(0, abs=1e-9)
        assert centre.max() + padding * centre.std() == pytest.approx(1)


def test_true_values_follow_the_model_except_at_mechanistic_anomalies():
    world = Synthetic(contamination=0.5).simulate(1)
    data = world.dataset
    for position, node in enumerate(data.frame):
        inputs = data.true_values[parents(data.graph, node)].to_numpy()
        residuals = data.true_values[node] - world.scm.mechanisms[node](inputs)
        standardised = residuals[~data.mechanistic[:, position]] / (0.1 if inputs.size else 1)
        assert stats.kstest(standardised, "norm").pvalue > 1e-4
        assert standardised.abs().max() < 5


def test_an_anomaly_changes_only_its_cell_and_if_mechanistic_its_descendants():
    clean, data = Synthetic(contamination=0).generate(2), Synthetic().generate(2)
    reach = nx.to_numpy_array(nx.transitive_closure(data.graph, True), list(data.frame))
    assert not clean.root_causes.any()
    np.testing.assert_array_equal(data.true_values != clean.frame, data.mechanistic @ reach > 0)
    np.testing.assert_array_equal(data.frame != data.true_values, data.measurement)


@pytest.mark.parametrize(("two_sided", "share_upward"), [(False, 1.0), (True, 0.5)])
def test_anomalies_have_the_stated_frequency_and_size(two_sided, share_upward):
    source = Synthetic(30_000, 3, edge_probability=0, strength=6, two_sided=two_sided)
    data = source.generate(0)
    values = data.frame.to_numpy()[data.root_causes]
    assert data.anomalous_rows.mean() == pytest.approx(0.1, abs=0.01)
    assert data.measurement.mean() == pytest.approx(data.rates["measurement"].mean(), rel=0.1)
    assert (values > 0).mean() == pytest.approx(share_upward, abs=0.03)
    assert np.abs(values).mean() == pytest.approx(6, abs=0.1)
    assert np.abs(values).std() == pytest.approx(1, abs=0.1)


def test_a_seed_is_one_world_at_every_strength():
    weak, strong = Synthetic(strength=3).generate(0), Synthetic(strength=5).generate(0)
    normal = ~weak.anomalous_rows
    assert list(weak.graph.edges) == list(strong.graph.edges)
    np.testing.assert_array_equal(weak.root_causes, strong.root_causes)
    pd.testing.assert_frame_equal(weak.frame[normal], strong.frame[normal])
    assert not weak.frame.equals(Synthetic(strength=3).generate(1).frame)


def test_mechanisms_saturate_at_the_bound():
    frame = Synthetic(strength=50, edge_probability=1).generate(0).frame
    assert frame.abs().max().max() == pytest.approx(1e6, abs=1)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    source=st.builds(
        Synthetic,
        n_rows=st.integers(2, 50),
        n_nodes=st.integers(1, 12),
        edge_probability=st.floats(0, 1),
        strength=st.floats(0, 100),
        contamination=st.floats(0, 1),
        two_sided=st.booleans(),
    ),
    seed=st.integers(0, 2**32),
)
def test_any_settings_give_finite_repeatable_data_on_a_dag(source, seed):
    data = source.generate(seed)
    assert data.frame.shape == data.root_causes.shape == (source.n_rows, source.n_nodes)
    assert np.isfinite(data.frame.to_numpy()).all()
    assert nx.is_directed_acyclic_graph(data.graph)
    pd.testing.assert_frame_equal(data.frame, source.generate(seed).frame)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("n_rows", 1),
        ("n_nodes", 2.5),
        ("n_nodes", True),
        ("edge_probability", 1.1),
        ("strength", "four"),
        ("strength", float("inf")),
        ("contamination", float("nan")),
        ("two_sided", "ture"),
        ("noise_scale", 0),
    ],
)
def test_bad_settings_are_named(name, value):
    with pytest.raises(InputError, match=name):
        Synthetic(**{name: value})
