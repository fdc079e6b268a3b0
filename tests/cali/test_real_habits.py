"""What real tables do: codes for missing, angles, heavy tails, frequent errors and regimes."""

import numpy as np
import pandas as pd
import pytest

from cali import CALIPlus, explain
from cali.model.encodings.columns import describe_table

EDGES = [("a", "b"), ("b", "c")]
N = 1000


def gauges(seed=0):
    noise = np.random.default_rng(seed).normal(size=(N, 3)) * [4, 1, 1]
    return pd.DataFrame(60 + noise.cumsum(axis=1), columns=list("abc"))


def share_flagged(result):
    return result.flagged.any(axis=1).mean()


@pytest.mark.parametrize("code", [-200, -999, -9999, 9999, -999.25, 65535, 0])
def test_a_code_is_a_gap(code):
    truth = gauges()
    frame = truth.copy()
    frame.loc[::12, "b"] = code
    model = CALIPlus(EDGES).fit(frame)
    result = model.explain(frame)
    assert model.missing_codes_["b"] == (code,)
    assert result.repaired.equals(frame) and not result.flagged.loc[::12].any(axis=None)
    assert (result.expected["b"] - truth["b"]).loc[::12].std() < 0.9
    assert [(w.code, w.columns) for w in result.warnings] == [("missing_code", ("b",))]


def test_a_code_holds_in_other_columns_and_can_be_turned_off():
    frame = gauges()
    frame.loc[::12, "b"] = frame.loc[7, "a"] = -999
    assert describe_table(frame, "abc")[0].missing_codes == (-999,)
    assert CALIPlus(EDGES, without=["missing_codes"]).fit(frame).missing_codes_ == {}


@pytest.mark.parametrize(
    "change",
    [
        lambda f, rows: f.assign(b=f["b"].mask(rows, 0), c=f["c"].mask(rows, f["c"] - 60)),
        lambda f, rows: f.assign(b=(f["b"] - 60).clip(lower=0)),
        lambda f, rows: f.assign(b=(f["b"] // 4 - 15).clip(-1, 1)),
        lambda f, rows: f.assign(b=(f["b"] * 16).round()),
        lambda f, rows: f.assign(b=(f["b"] * 30 - 2000).round(-2)),
        lambda f, rows: f.assign(b=f["b"].mask(rows & (f.index < 60), 0)),
    ],
    ids=["switched off", "dry", "-1, 0, 1", "999 among others", "-200 among others", "few zeros"],
)
def test_real_values_are_no_codes(change):
    frame = change(gauges(), np.arange(N) % 10 == 0)
    assert [column.missing_codes for column in describe_table(frame, "abc")] == [()] * 3


@pytest.mark.parametrize(
    ("period", "start", "spread"), [(360, 0, 0.06), (360, -180, 3), (2 * np.pi, 0, 3), (24, 0, 0.1)]
)
def test_angles_wrap_and_their_errors_are_repaired_on_the_circle(period, start, spread):
    turns = np.random.default_rng(0).normal(size=(N, 3)) * [spread, 0.01, 0.01]
    truth = pd.DataFrame(start + period * ((0.05 + turns.cumsum(axis=1)) % 1), columns=list("abc"))
    frame = truth.copy()
    frame.loc[:9, "b"] = start + (frame.loc[:9, "b"] - start + 0.3 * period) % period
    result = explain(frame, EDGES)
    assert result.applied.loc[:9, "b"].all() and not result.applied.loc[10:].any(axis=None)
    assert result.flagged.loc[10:].sum().sum() <= 3
    misses = (result.repaired["b"] - truth["b"] + period / 2) % period - period / 2
    assert misses.abs().max() < 0.03 * period
    assert result.expected.ge(start).all(axis=None)
    assert result.expected.le(start + period).all(axis=None)


@pytest.mark.parametrize("seed", range(12))
def test_columns_that_happen_to_fit_a_period_are_no_angles(seed):
    rng = np.random.default_rng(seed)
    a, size = rng.normal(size=2000), rng.lognormal(size=2000)
    frame = pd.DataFrame({"a": a, "b": a + 0.3 * rng.standard_t(3, 2000), "size": size})
    frame["more"], frame["count"] = size + rng.lognormal(size=2000), rng.poisson(2 * size)
    assert not any(column.period for column in describe_table(frame, list(frame)))


@pytest.mark.parametrize(
    "draw", [lambda rng: rng.lognormal(0, 1.5, 2000), lambda rng: rng.pareto(1.5, 2000)]
)
def test_heavy_tails_are_quiet_but_not_blind(draw):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({name: draw(rng) for name in "abc"}).cumsum(axis=1)
    model = CALIPlus(EDGES).fit(frame)
    assert share_flagged(model.explain(frame)) <= 0.003
    beyond = frame.head(20).assign(c=100 * frame["c"].max())
    assert model.explain(beyond).flagged["c"].mean() >= 0.9


@pytest.mark.parametrize("graph", [EDGES, None])
@pytest.mark.parametrize(
    "fault", [lambda b: b + 15, lambda b: b * 1000, lambda b: 0 * b + 123.4], ids="+*="
)
def test_an_error_in_a_seventh_of_a_column_is_no_second_mode(fault, graph):
    truth = gauges()
    frame = truth.copy()
    frame.loc[::7, "b"] = fault(frame.loc[::7, "b"])
    result = explain(frame, graph)
    assert result.applied.loc[::7, "b"].mean() > 0.95
    assert result.flagged.sum().sum() <= len(frame.loc[::7]) + 5
    assert (result.repaired["b"] - truth["b"]).loc[::7].abs().median() < 0.7


def test_a_second_mode_that_the_child_follows_is_normal():
    frame = gauges()
    frame.loc[::7, ["b", "c"]] += 15
    assert share_flagged(explain(frame, EDGES)) <= 0.003


def test_a_rare_flag_is_judged_by_its_cause():
    rng = np.random.default_rng(0)
    heat = rng.uniform(0, 100, 3000)
    frame = pd.DataFrame({"heat": heat, "alarm": ((heat > 96) & (rng.random(3000) < 0.4)) * 1})
    model = CALIPlus([("heat", "alarm")]).fit(frame)
    assert not model.explain(frame).flagged.any(axis=None)
    assert model.explain(pd.DataFrame({"heat": [20.0], "alarm": [1]})).flagged.loc[0, "alarm"]


def recipes(rng):
    book = rng.uniform(10, 100, (25, 5))
    return book[rng.integers(25, size=N)] + rng.normal(0, 0.3, (N, 5))


def regimes(rng):
    x, regime = rng.normal(size=(N, 4)), rng.integers(3, size=(N, 1))
    slopes, centres = rng.choice([-1, 1], (3, 4)), rng.uniform(-4, 4, (3, 4))
    return centres[regime[:, 0]] + slopes[regime[:, 0]] * x[:, :1] + 0.1 * x


def common_cause(rng):
    return rng.normal(size=(N, 1)) * rng.uniform(1, 2, 14) + 0.3 * rng.normal(size=(N, 14))


def products(rng):
    mass, volume, price = rng.lognormal(2, 0.5, (3, N))
    return np.column_stack([mass, volume, mass / volume, price, mass * price])


@pytest.mark.parametrize("world", [recipes, regimes, common_cause, products])
def test_relations_that_additive_curves_miss(world):
    rng = np.random.default_rng(0)
    truth = pd.DataFrame(world(rng))
    frame, wrong = truth.copy(), np.zeros(truth.shape, bool)
    for row in range(30):
        column = truth[j := row % truth.shape[1]]
        others = column[(column - column[row]).abs() > 1.5 * column.std()]
        frame.loc[row, j], wrong[row, j] = rng.choice(others), True
    result = explain(frame)
    assert result.flagged.loc[:29].any(axis=1).mean() >= 0.8  # some land on a normal row
    assert share_flagged(result) <= 0.04
    assert (result.applied.to_numpy() & ~wrong).sum() <= 1
    assert (result.scores.loc[:29].to_numpy().argmax(axis=1) == wrong[:30].argmax(1)).mean() >= 0.75


def test_a_table_that_the_graph_fits_does_without_regimes():
    assert CALIPlus(EDGES).fit(gauges()).regimes_ is None


@pytest.fixture(scope="module")
def cookbook():
    frame = pd.DataFrame(recipes(np.random.default_rng(1)))
    frame["kind"] = np.where(frame[0] > 50, "rich", "plain")
    return frame, CALIPlus().fit(frame)


def test_with_regimes_two_errors_and_a_gap_in_one_row_are_told_apart():
    rng = np.random.default_rng(2)
    truth = pd.DataFrame(rng.uniform(10, 100, (25, 9))[rng.integers(25, size=N)])
    truth += rng.normal(0, 0.3, truth.shape)
    frame = truth.copy()
    for row in range(20):
        first, second, gap = rng.permutation(9)[:3]
        frame.iloc[row, [first, second, gap]] += [60, -60, np.nan]
    model = CALIPlus().fit(frame)
    flagged, wrong = model.explain(frame).flagged, (frame - truth).abs() > 1
    assert model.regimes_.leads
    assert (flagged & wrong).sum().sum() >= 28 and (flagged & ~wrong).sum().sum() <= 4


def test_with_regimes_no_row_depends_on_the_others(cookbook):
    frame, model = cookbook
    assert model.regimes_.leads
    rng = np.random.default_rng(0)
    dirty = frame.head(60).mask(rng.random((60, 6)) < 0.1)
    dirty.loc[::5, 2] += 40
    whole = model.explain(dirty)
    for rows in ([5], [59, 10, 3], []):
        part = model.explain(dirty.iloc[rows])
        np.testing.assert_allclose(part.scores, whole.scores.iloc[rows], rtol=1e-12)
        assert part.repaired.equals(whole.repaired.iloc[rows])


def test_a_column_that_is_mostly_missing_is_not_learned_as_a_cause():
    frame = gauges()
    frame["b"] = (frame["a"] - 60) ** 2 + frame["c"] - frame["b"]
    frame.loc[200:, "a"] = np.nan
    assert list(CALIPlus().fit(frame).graph_.successors("a")) == []
