"""Learning graphs from the tables and constraints that users bring."""

from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cali import InputError
from cali.discovery import learn_graph
from cali.discovery.learn import MAX_ROWS

pytestmark = pytest.mark.filterwarnings("error")
quick = settings(max_examples=30, deadline=None, derandomize=True, database=None)

EDGES = {("speed", "drag"), ("drag", "fuel"), ("load", "fuel"), ("fuel", "heat")}
NAMES = ["speed", "load", "drag", "fuel", "heat", "other"]


def engine(n_rows=1500):
    speed, load, other, *noise = np.random.default_rng(0).normal(size=(6, n_rows))
    drag = 2 * np.sin(1.5 * speed) + 0.4 * noise[0]
    fuel = drag + 2 * np.tanh(2 * load) + 0.4 * noise[1]
    heat = 0.2 * fuel**2 + 0.4 * noise[2]
    return pd.DataFrame(np.column_stack([speed, load, drag, fuel, heat, other]), columns=NAMES)


def edges(frame, **constraints):
    return set(learn_graph(frame, **constraints).edges)


def skeleton(pairs):
    return set(map(frozenset, pairs))


@pytest.mark.parametrize("n_rows", [1500, 4 * MAX_ROWS])
def test_recovers_a_nonlinear_graph(n_rows):
    assert edges(engine(n_rows)) == EDGES


@pytest.mark.parametrize("value", [1e12, -9999, 5.0, 1e300])
def test_a_tenth_of_the_rows_may_be_contaminated(value):
    frame = engine()
    frame = frame.mask(np.random.default_rng(1).random(frame.shape) < 0.1 / 6, value)
    assert edges(frame) == EDGES


@pytest.mark.parametrize("share", [0.1, 0.3])
def test_missing_values(share):
    frame = engine(3000)
    assert edges(frame.mask(np.random.default_rng(1).random(frame.shape) < share)) == EDGES


def test_wide_table_without_a_complete_or_clean_row():
    rng = np.random.default_rng(0)
    causes = rng.normal(size=(1000, 30))
    table = np.hstack([causes, np.sin(2 * causes) + 0.3 * rng.normal(size=causes.shape)])
    table[rng.random(table.shape) < 0.04] = -9999
    table[rng.random(table.shape) < 0.2] = np.nan
    found, true = edges(table), {(j, j + 30) for j in range(30)}
    assert true <= found
    assert len(found - true) <= 3


def test_units_offsets_and_column_order_do_not_matter():
    frame = engine(150)  # short, so that many decisions are close
    changed = frame * [1e-6, 1e6, 3, 0.01, 1, 50] + [0, 1e9, -40, 7, 273, 0]
    assert list(learn_graph(changed[NAMES[::-1]]).edges) == list(learn_graph(frame).edges)


@pytest.mark.parametrize("cause, effect", ["ab", "ba"])
@pytest.mark.parametrize("evidence", ["shape", "spread"])
def test_directs_a_linear_edge(evidence, cause, effect):
    rng = np.random.default_rng(0)
    if evidence == "shape":
        x, noise = rng.uniform(size=(2, 2000))
    else:
        x = rng.normal(size=2000)
        noise = np.exp(0.3 * x) * rng.normal(size=2000)
    assert edges(pd.DataFrame({cause: x, effect: x + noise})) == {(cause, effect)}


def test_categories_and_booleans_as_causes_and_effects():
    rng = np.random.default_rng(0)
    machine, (load, *noise) = rng.integers(4, size=2000), rng.normal(size=(3, 2000))
    frame = pd.DataFrame({"machine": np.array(list("wxyz"))[machine], "load": load})
    frame["heat"] = np.array([0, 3, 1, -2])[machine] + noise[0]
    frame["alarm"] = load + 0.3 * noise[1] > 0
    assert edges(frame) == {("machine", "heat"), ("load", "alarm")}


def test_a_point_mass_and_an_exact_sum():
    rng = np.random.default_rng(0)
    fare = 3 + rng.lognormal(2, 0.5, 2000)
    tip = (rng.random(2000) < 0.6) * fare * rng.normal(0.2, 0.03, 2000)
    frame = pd.DataFrame({"fare": fare, "tip": tip, "total": fare + tip})
    assert edges(frame) == {("fare", "tip"), ("fare", "total"), ("tip", "total")}


def test_a_copy_joins_its_original_and_empty_columns_stay_alone():
    frame = engine().assign(copy=lambda table: table["other"], constant=4.0, empty=np.nan)
    graph = learn_graph(frame)
    assert set(graph) == set(frame.columns)
    assert skeleton(graph.edges) == skeleton([*EDGES, ("other", "copy")])


@pytest.mark.parametrize("n_rows", [20, 1000])
def test_independent_columns_get_few_edges(n_rows):
    assert len(edges(np.random.default_rng(0).normal(size=(n_rows, 8)))) <= 2


COLUMN_KINDS = [
    lambda x: x,
    lambda x: np.exp(3 * x),
    lambda x: np.round(2 * x),
    lambda x: np.maximum(x, 0),
    lambda x: x > 1.5,
    lambda x: np.array(list("abc"))[np.digitize(x, [-1, 0.5])],
    lambda x: np.where(x > 1, 1e12, x),
    lambda x: np.where(x == x.max(), 1.0, 0.0),
    lambda x: np.where(x == x.max(), 1.0, np.nan),
    np.ones_like,
]


@settings(quick, max_examples=80)
@given(
    st.lists(st.sampled_from(COLUMN_KINDS), min_size=1, max_size=5),
    st.sampled_from([20, 33, 200]),
    st.sampled_from([0, 0.3, 0.9]),
    st.sampled_from([0, 1]),
    st.integers(0, 1000),
)
def test_any_table_gives_the_same_dag_twice(kinds, n_rows, missing, noise, seed):
    rng = np.random.default_rng(seed)
    sources = rng.normal(size=n_rows) + noise * rng.normal(size=(len(kinds), n_rows))
    frame = pd.DataFrame({j: kind(sources[j]) for j, kind in enumerate(kinds)})
    frame = frame.mask(rng.random(frame.shape) < missing)
    graph = learn_graph(frame)
    assert set(graph) == set(frame.columns)
    assert nx.is_directed_acyclic_graph(graph)
    assert edges(frame) == set(graph.edges)


@quick
@given(st.permutations([*NAMES, "constant"]), st.data())
def test_consistent_constraints_are_honoured(ordering, data):
    forward = list(combinations(ordering, 2))
    required = data.draw(st.sets(st.sampled_from(forward), max_size=4))
    forbidden = data.draw(st.sets(st.sampled_from(sorted(EDGES) + forward))) - required
    order = [name for name in ordering if data.draw(st.booleans())]
    frame = engine(200).assign(constant=1)
    graph = learn_graph(frame, required_edges=required, forbidden_edges=forbidden, order=order)
    assert nx.is_directed_acyclic_graph(graph)
    assert required <= set(graph.edges)
    assert not forbidden & set(graph.edges)
    assert not any(nx.has_path(graph, later, first) for first, later in combinations(order, 2))


@pytest.mark.parametrize(
    "constraints, message",
    [
        ({"required_edges": [("drag", "fuel"), ("fuel", "drag")]}, "cycle: drag -> fuel -> drag"),
        ({"required_edges": [("drag", "drag")]}, "cycle"),
        ({"required_edges": EDGES, "forbidden_edges": [("load", "fuel")]}, "both required and"),
        ({"required_edges": EDGES, "order": ["heat", "other", "speed"]}, "contradicts order"),
        ({"forbidden_edges": [("sped", "drag")]}, "Did you mean 'speed'"),
        ({"order": ["Fuel"]}, "Did you mean 'fuel'"),
        ({"order": ["fuel", "heat", "fuel"]}, "'fuel' more than once"),
        ({"order": "fuel"}, "must be a list"),
        ({"order": {"fuel", "heat"}}, "no order"),
        ({"required_edges": ("drag", "fuel")}, "not a .cause, effect. pair"),
        ({"random_state": -1}, "random_state"),
    ],
)
def test_bad_settings_are_refused(constraints, message):
    with pytest.raises(InputError, match=message):
        learn_graph(engine(50), **constraints)
