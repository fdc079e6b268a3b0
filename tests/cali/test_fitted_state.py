"""A fit takes effect whole or not at all, and what a model shows of itself stays true."""

import copy
import itertools
import pickle
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import cali

ESTIMATORS = ["CALIPlus", "CALI", "Opt", "CALITime"]
PACKAGE = str(Path(cali.__file__).parent / "estimators")


@pytest.fixture
def fitted(chain, chain_edges):
    return lambda name: getattr(cali, name)(chain_edges[:2]).fit(chain[["a", "b", "c"]][:200])


def interrupted(call, at):
    """Ctrl-C at the estimators' call of this number. False if there were fewer."""
    calls = itertools.count()

    def trace(frame, *_):
        if frame.f_code.co_filename.startswith(PACKAGE) and next(calls) == at:
            raise KeyboardInterrupt

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        call()
    except KeyboardInterrupt:
        return True
    finally:
        sys.settrace(before)
    return False


@pytest.mark.parametrize("name", ESTIMATORS)
def test_an_interrupted_refit_leaves_the_earlier_model(name, fitted, chain):
    model, rows = fitted(name), chain[["a", "b", "c"]][:50]
    before, held, other = model.explain(rows).scores, dict(vars(model)), 5 * chain[300:400]
    for at in itertools.count(0, 3):
        if not interrupted(lambda: model.fit(other), at):
            break
        assert vars(model).keys() == held.keys()
        assert all(vars(model)[key] is value for key, value in held.items())
        assert model.explain(rows).scores.equals(before)
    assert at > 6 and model.columns_ == list("abcd")


def test_a_refused_first_fit_leaves_nothing_and_spends_no_iterator(chain, chain_edges):
    model = cali.CALIPlus(iter(chain_edges))
    with pytest.raises(cali.InputError):
        model.fit(chain[["a", "b"]])
    assert not [name for name in vars(model) if name.endswith("_")]
    assert set(model.fit(chain).graph_.edges) == set(chain_edges)


@pytest.mark.parametrize("name", ESTIMATORS)
def test_the_fitted_graph_refuses_edits_and_its_copies_take_them(name, fitted, chain):
    model = fitted(name)
    for shown in (model, pickle.loads(pickle.dumps(model)), copy.copy(model)):
        with pytest.raises(nx.NetworkXError, match="fit again"):
            shown.graph_.remove_edge("a", "b")
    with pytest.raises(AttributeError, match="fit again"):
        model.graph_ = nx.DiGraph()
    for graph in (model.graph_.copy(), model.explain(chain[:30]).graph):
        graph.remove_edge("a", "b")
    assert model.explain(chain[:30]).graph.has_edge("a", "b")


def test_an_edited_lag_is_refused(fitted, chain):
    model = fitted("CALITime")
    model.graph_.edges["a", "b"]["lag"] = (3,)
    with pytest.raises(cali.InputError, match="lags in graph_ were edited"):
        model.explain(chain)


@pytest.mark.parametrize("name", ESTIMATORS[:3])
def test_edited_rates_take_effect_and_are_saved(name, fitted, chain, tmp_path):
    model, rows = fitted(name), chain[["a", "b", "c"]][:40]
    assert model.explain(rows).kinds.loc[10, "b"] == "measurement"
    model.rates_.loc["b", "measurement"] = 0
    model.save(tmp_path / "model.cali")
    result = model.explain(rows)
    assert result.kinds.loc[10, "b"] != "measurement"
    assert cali.load(tmp_path / "model.cali").explain(rows).kinds.equals(result.kinds)


def test_a_tenfold_rate_gives_a_sink_tenfold_odds(fitted, chain):
    model, rows = cali.CALIPlus([("a", "b")], without=["regimes", "slips"]), chain[["a", "b"]]
    model.fit(rows).rates_.loc["b", "undetermined"] = 0.001
    odd = pd.DataFrame({"a": [0.0], "b": [1.0]})
    low = model.explain(odd).scores["b"]
    model.rates_ = model.rates_[::-1].assign(undetermined=[0.01, 0])
    np.testing.assert_allclose(model.explain(odd).scores["b"] - low, np.log(10), atol=0.1)


@pytest.mark.parametrize("edit", [lambda it: it - 1, lambda it: it[1:], lambda it: 0.1])
def test_unusable_rates_are_refused(edit, fitted, chain):
    model = fitted("CALIPlus")
    model.rates_ = edit(model.rates_)
    with pytest.raises(cali.InputError, match="rates_"):
        model.explain(chain)


@pytest.mark.parametrize("name", ["CALIPlus", "CALITime", "CALI"])
def test_the_table_is_x_or_frame(name, chain, chain_edges):
    rows = chain[:100]
    model = getattr(cali, name)(chain_edges).fit(X=rows, y=None)
    methods = ["predict", "fit_predict", "decision_function", "score_samples"]
    for method in methods + ["transform", "fit_transform"] * (name != "CALI"):
        call = getattr(model, method)
        np.testing.assert_array_equal(call(X=rows), call(frame=rows))
    with pytest.raises(TypeError, match="twice"):
        model.predict(rows, X=rows)
