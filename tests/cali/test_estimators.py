"""What every estimator promises."""

import pickle
from dataclasses import FrozenInstanceError

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.exceptions import NotFittedError

from cali import CALI, CALIPlus, InputError, Opt


@pytest.fixture(params=[CALI, CALIPlus, Opt])
def estimator(request):
    return request.param


@pytest.fixture
def model(estimator, chain, chain_edges):
    return estimator(graph=chain_edges).fit(chain)


def test_names_each_cause_and_its_kind(model, chain):
    kinds = model.explain(chain).kinds
    assert kinds.loc[10].tolist() == ["clean", "measurement", "clean", "clean"]
    assert kinds.loc[20].tolist() == ["clean", "mechanistic", "clean", "clean"]
    assert kinds.loc[30].tolist() == ["clean", "clean", "clean", "undetermined"]


def test_findings_keep_the_callers_labels_worst_first(model, chain):
    frame = chain.set_axis([f"row {i // 2}" for i in chain.index])[list("dbca")]
    result = model.explain(frame)
    findings = result.findings
    assert " ".join(findings) == "row column kind score confidence observed expected"
    assert findings["score"].is_monotonic_decreasing
    assert len(findings) == result.flagged.sum().sum()
    error = findings[findings["row"] == "row 5"].iloc[0]
    assert (error["column"], error["observed"]) == ("b", chain.loc[10, "b"])
    assert error["expected"] == pytest.approx(chain.loc[10, "b"] - 4, abs=0.8)
    assert result.scores.index.equals(frame.index)
    assert result.scores.columns.equals(frame.columns)
    assert set(np.argsort(-result.row_scores.to_numpy())[:3]) == {10, 20, 30}
    with pytest.raises(FrozenInstanceError):
        result.scores = None


def test_a_row_does_not_depend_on_its_batch(model, chain):
    whole = model.explain(chain).scores
    for rows in ([10], [30, 20, 5], []):
        pd.testing.assert_frame_equal(model.explain(chain.loc[rows]).scores, whole.loc[rows])


def test_threads_and_chunk_size_change_nothing(estimator, chain, chain_edges, monkeypatch):
    whole = estimator(graph=chain_edges, n_jobs=1).fit(chain).explain(chain)
    monkeypatch.setattr("cali.runtime.threads.CELLS_PER_CHUNK", 4 * 37)
    monkeypatch.setattr("cali.inference.em.THREADED_FIT_ROWS", 0)
    split = estimator(graph=chain_edges, n_jobs=3).fit(chain).explain(chain)
    for name in ("scores", "kinds", "confidence", "expected", "findings"):
        pd.testing.assert_frame_equal(getattr(split, name), getattr(whole, name), check_exact=True)


def test_column_order_and_graph_form_do_not_matter(estimator, model, chain, chain_edges):
    expected = model.explain(chain).scores
    digraph = nx.DiGraph(chain_edges[::-1])
    for graph in (digraph, nx.to_pandas_adjacency(digraph)):
        scores = estimator(graph=graph).fit(chain[list("cadb")]).explain(chain).scores
        pd.testing.assert_frame_equal(scores, expected)


def test_takes_arrays(estimator, model, chain):
    array = chain.to_numpy()
    scores = estimator(graph=[(0, 1), (1, 2), (2, 3)]).fit(array).explain(array).scores
    np.testing.assert_array_equal(scores, model.explain(array).scores)


def test_clones_and_pickles(model, chain):
    expected = model.explain(chain).scores
    for copy in (pickle.loads(pickle.dumps(model)), clone(model).fit(chain)):
        pd.testing.assert_frame_equal(copy.explain(chain).scores, expected)
    with pytest.raises(NotFittedError):
        clone(model).explain(chain)


def test_survives_huge_values_and_constant_columns(estimator, chain, chain_edges):
    chain.loc[40, "b"] = 1e12
    chain["e"] = 7.0
    before = chain.copy()
    result = estimator(graph=[*chain_edges, ("e", "d")]).fit(chain).explain(chain)
    assert np.isfinite(result.scores).all(axis=None)
    assert result.kinds.loc[40, "b"] == "measurement"
    assert not result.flagged["e"].any()
    pd.testing.assert_frame_equal(chain, before)


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        ([("a", "b"), ("b", "c"), ("c", "a")], "cycle: a -> b -> c -> a"),
        ([("a", "a")], "cycle: a -> a"),
        ([("a", "bb")], "'bb' is not a column.*Did you mean 'b'"),
        (nx.Graph([("a", "b")]), "undirected"),
        (["ab"], "not a .cause, effect. pair"),
        (pd.DataFrame([[0, 1]], ["a"], ["a", "b"]), "same names"),
        (3, "Cannot use a int"),
    ],
)
def test_refuses_a_bad_graph(estimator, chain, graph, message):
    with pytest.raises(InputError, match=message):
        estimator(graph=graph).fit(chain)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda f: f.assign(b=f["b"].mask(f.index == 3, np.inf)), "'b', row 3, is infinite"),
        (lambda f: f.assign(b=pd.Timestamp("2020-01-01")), "'b' is not numeric"),
        (lambda f: f.set_axis(list("abcc"), axis=1), "Duplicate column names: 'c'"),
        (lambda f: f.head(5), "Too few rows"),
        (lambda f: f["a"], "2-D"),
    ],
)
def test_refuses_a_bad_table(estimator, chain, chain_edges, spoil, message):
    with pytest.raises(InputError, match=message):
        estimator(graph=chain_edges).fit(spoil(chain))


def test_needs_its_columns_and_carries_others(model, chain):
    with pytest.raises(InputError, match="'b', which this table lacks"):
        model.explain(chain.drop(columns="b"))
    assert model.explain(chain.assign(e=1)).carried == {"e": "not in the model"}
