"""CALI+ must do no harm: what it overwrites, and what it leaves open."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cali import CALIPlus, InputError, explain, learn_graph

EDGES = [("a", "b"), ("b", "c")]
N = 800


def line(seed=0, n=N):
    """Linear and Gaussian, so that only b's place in the middle can be learned."""
    noise = np.random.default_rng(seed).normal(size=(n, 3)) * [1, 0.25, 0.25]
    return pd.DataFrame(noise.cumsum(axis=1), columns=list("abc"))


def with_errors(column, size=8.0, every=50):
    frame = line()
    frame.loc[::every, column] += size
    return frame


@settings(max_examples=6, deadline=None, derandomize=True)
@given(st.integers(0, 1000))
def test_estimates_stay_near_the_range_and_keep_the_sign(seed):
    rng = np.random.default_rng(seed)
    dose = rng.lognormal(0, 1.2, 250) * (rng.random(250) < 0.7)
    truth = pd.DataFrame({"a": dose, "b": dose**2 + rng.exponential(size=250)})
    truth["c"] = 100 / (1 + np.exp(2 - np.log1p(truth["b"]) + rng.normal(0, 0.2, 250)))
    model = CALIPlus(EDGES, repair_from=0).fit(truth)
    shuffled = truth.apply(lambda column: rng.permutation(column.to_numpy()))
    result = model.explain(shuffled.mask(rng.random(truth.shape) < 0.1))
    assert len(result.repairs) > 10
    for table in (result.expected, result.repaired.fillna(0)):
        assert table.ge(0).all(axis=None) and table.le(1.2 * truth.max()).all(axis=None)
    assert result.expected["c"].max() <= 100
    tops = 1.2 * truth.max()[result.repairs["column"]].to_numpy()
    assert (result.repairs["lower"] >= 0).all() and (result.repairs["upper"] <= tops).all()


def test_a_value_that_follows_a_far_cause_is_expected_out_there():
    frame = line()
    frame.loc[5] += 30
    result = explain(frame, EDGES)
    assert result.kinds.loc[5].tolist() == ["mechanistic", "clean", "clean"]
    assert result.expected.loc[5, "c"] == pytest.approx(frame.loc[5, "c"], abs=2)


def test_repair_from_decides_what_is_overwritten():
    frame = with_errors("b", size=4)
    frame["c"] = 0.1 * line()["b"] + np.random.default_rng(1).normal(size=N)  # a poor witness
    model = CALIPlus(EDGES).fit(frame)
    careful, bold = model.explain(frame), model.set_params(repair_from=0).explain(frame)
    assert careful.repairs["repaired"].equals(bold.repairs["repaired"])
    assert careful.repairs["applied"].sum() < bold.repairs["applied"].sum() == len(bold.repairs)
    assert (careful.repaired != frame).sum().sum() == careful.repairs["applied"].sum()


@pytest.mark.parametrize("unseen", [17.0, 26.0])
def test_a_new_setting_that_its_effect_confirms_is_not_repaired(unseen):
    def shifts(usual, n, seed):
        rng = np.random.default_rng(seed)
        speed = np.where(rng.random(n) < 0.03, 0.75, 1) * usual
        hours = rng.normal(8, 0.5, n).round(2)
        return pd.DataFrame({"speed": speed, "hours": hours, "made": speed * hours})

    model = CALIPlus([("speed", "made"), ("hours", "made")]).fit(shifts(20.0, 400, 0))
    result = model.explain(shifts(unseen, 40, 1))
    assert not result.applied.any(axis=None)
    assert result.flagged["speed"].mean() > 0.9


def test_two_columns_of_either_direction_have_no_kind():
    frame = with_errors("a")[["a", "b"]]
    result = explain(frame)
    assert len(result.findings) >= 16 and set(result.findings["kind"]) == {"undetermined"}
    assert result.repaired.equals(frame)
    assert [firm for *_, firm in result.graph.edges(data="firm")] == [False]
    told = explain(frame, required_edges=[("a", "b")])
    assert told.applied["a"].sum() == 16 and told.graph.edges["a", "b"]["firm"]


def test_a_value_that_is_wrong_in_every_direction_is_repaired():
    frame = with_errors("b")
    frame.loc[25::100, "a"] += 8
    result = explain(frame)
    assert not any(firm for *_, firm in result.graph.edges(data="firm"))
    assert result.applied.loc[::50, "b"].all()
    assert set(result.kinds.loc[25::100, "a"]) == {"undetermined"}


def test_a_direction_that_the_data_show_is_firm():
    speed, noise = np.random.default_rng(0).normal(size=(2, N))
    graph = learn_graph(pd.DataFrame({"speed": speed, "drag": speed**2 + 0.2 * noise}))
    assert graph.edges["speed", "drag"]["firm"] and not graph.nodes["speed"]["may_be_sink"]


@pytest.mark.parametrize("column", ["b", "c"])
def test_a_trusted_column_has_only_real_changes(column):
    result = explain(with_errors(column), EDGES, trusted=[column])
    assert set(result.kinds.loc[::50, column]) == {"mechanistic"}
    assert result.p_measurement[column].max() < 1e-100


def test_known_rates_are_the_priors():
    frame = with_errors("c")
    rates = {"c": {"measurement": 0.02, "mechanistic": 1e-4}, "a": {"mechanistic": 0.05}}
    model = CALIPlus(EDGES, rates=rates).fit(frame)
    assert model.rates_.loc["a", "mechanistic"] == 0.05 > 10 * model.rates_.loc["a", "measurement"]
    result = model.explain(frame)
    np.testing.assert_allclose(result.p_measurement.loc[::50, "c"], 200 / 201, atol=1e-3)
    assert (result.repaired["c"] - frame["b"]).loc[::50].abs().max() < 0.2
    widths = result.repairs["upper"] - result.repairs["lower"]
    assert widths.median() == pytest.approx(2 * 1.645 * 0.25, rel=0.15)


def test_the_rates_of_one_fit_serve_as_those_of_another():
    rates = CALIPlus(EDGES).fit(with_errors("b")).rates_
    pd.testing.assert_frame_equal(CALIPlus(EDGES, rates=rates).fit(line()).rates_, rates)


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ({"repair_from": 90}, "repair_from must be a probability"),
        ({"repair_from": float("nan")}, "repair_from must be a probability"),
        ({"trusted": ["B"]}, "trusted: 'B' is not a column.*Did you mean 'b'"),
        ({"trusted": 3}, "must be a list of columns"),
        ({"rates": {"b": 0.1}}, "rates takes a number, a dict"),
        ({"rates": {"b": {"measurment": 0.1}}}, "Did you mean 'measurement'"),
        ({"rates": {"z": {"measurement": 0.1}}}, "rates: 'z' is not a column"),
        ({"rates": 0.7}, "below 0.5"),
        ({"rates": 0.01, "trusted": ["a"]}, "'a' is trusted, yet"),
    ],
)
def test_bad_priors_are_refused(setting, message):
    with pytest.raises(InputError, match=message):
        explain(line(n=50), EDGES, **setting)
