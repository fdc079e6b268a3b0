import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from cali import CALI, CALIPlus, InputError, explain
from cali.estimators.tables.cali_plus import PARTS


@pytest.fixture(scope="module")
def faulty():
    """A chain whose sensor b is wrong in 6% of the rows, and the truth."""
    rng = np.random.default_rng(0)
    noise = rng.normal(size=(4000, 4)) * [1, 0.4, 0.4, 0.4]
    truth = pd.DataFrame(noise.cumsum(axis=1), columns=list("abcd"))
    frame = truth.copy()
    frame.loc[:239, "b"] = rng.choice([-1, 1], 240) * rng.uniform(5, 9, 240)
    return frame, truth


def test_rates_name_the_unreliable_sensor(faulty, chain_edges):
    rates = CALIPlus(chain_edges).fit(faulty[0]).rates_
    assert rates.loc["b", "measurement"] == pytest.approx(0.06, abs=0.006)
    assert np.sort(rates.to_numpy().ravel())[-2] < 0.003


def test_repairs_touch_only_errors_and_their_intervals_cover(faulty, chain_edges):
    frame, truth = faulty
    result = explain(frame, chain_edges)
    assert (result.repaired != frame).equals(result.applied)
    assert result.applied.equals((result.kinds == "measurement") & (result.p_measurement >= 0.9))
    repairs = result.repairs.query("column == 'b' and row < 240")
    true_values = truth["b"].to_numpy()[repairs["row"]]
    assert len(repairs) > 230
    assert (
        0.85 < np.mean((repairs["lower"] < true_values) & (true_values < repairs["upper"])) < 0.96
    )
    assert (repairs["repaired"] - true_values).std() == pytest.approx(0.4 / np.sqrt(2), rel=0.15)


def test_scores_are_log_odds_that_do_not_saturate(chain, chain_edges):
    model = CALIPlus(chain_edges).fit(chain)
    result = model.explain(chain.iloc[[0] * 4].assign(d=[0.3, 1e2, 1e4, 1e8]))
    np.testing.assert_allclose(result.p_measurement + result.p_mechanistic, expit(result.scores))
    assert (np.diff(result.scores["d"]) > 1).all()
    assert (np.diff(result.row_scores) > 1).all()
    assert result.p_measurement["d"].equals(result.p_mechanistic["d"])


def test_a_surely_anomalous_row_is_reported_though_its_cells_share_the_blame():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(1000, 5)), columns=list("abcde"))
    frame["sum"] = frame.sum(axis=1) + 1e-3 * rng.normal(size=1000)
    model = CALIPlus([(name, "sum") for name in "abcde"]).fit(frame)
    result = model.explain(frame.head(1).assign(**dict.fromkeys("abcde", 0.0), sum=0.1))
    assert (result.p_measurement + result.p_mechanistic).max(axis=None) < 0.35
    assert len(result.findings) == 1


@pytest.mark.parametrize("estimator", [CALI, CALIPlus])
def test_says_when_the_graph_was_learned(estimator, chain, chain_edges):
    model = estimator(order=list("abcd")).fit(chain)
    assert set(model.graph_.edges) == set(chain_edges)
    result = model.explain(chain)
    assert result.graph_learned and "learned graph" in repr(result)
    assert not estimator(chain_edges).fit(chain).explain(chain).graph_learned
    with pytest.raises(InputError, match="leave out the graph"):
        estimator(chain_edges, order=list("abcd")).fit(chain)


@pytest.mark.parametrize("part", PARTS)
def test_works_without_any_one_part(chain, chain_edges, part):
    assert explain(chain, chain_edges, without=[part]).kinds.loc[10, "b"] == "measurement"


@pytest.mark.parametrize("setting", [{"without": ["x"]}, {"n_jobs": 0}, {"max_fit_rows": 3}])
def test_refuses_bad_settings(chain, chain_edges, setting):
    with pytest.raises(InputError, match=next(iter(setting))):
        explain(chain, chain_edges, **setting)


@pytest.mark.parametrize("seed", range(25))
def test_any_small_odd_table_gets_finite_probabilities(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.choice([20, 35, 200]))
    makers = [
        lambda: rng.normal(size=n),
        lambda: rng.standard_cauchy(n) ** 3,
        lambda: rng.poisson(rng.choice([0.05, 1, 30]), n),
        lambda: np.where(rng.random(n) < 0.9, 0, rng.random(n)),
        lambda: rng.choice(["u", "v", "w"], n, p=[0.9, 0.08, 0.02]),
        lambda: rng.random(n) < 0.02,
        lambda: np.full(n, 1e-300),
        lambda: 1e9 + np.arange(n),
    ]
    frame = pd.DataFrame(
        {j: makers[rng.integers(len(makers))]() for j in range(rng.integers(1, 6))}
    )
    frame[9] = frame[0]
    frame = frame.mask(rng.random(frame.shape) < rng.choice([0, 0.05]))
    edges = [(a, b) for a in frame for b in frame if a < b and rng.random() < 0.6]
    with np.errstate(all="raise", under="ignore"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Too few rows")
        result = explain(frame, nx.DiGraph(edges) if seed % 3 else None)
    assert np.isfinite(result.scores).all(axis=None)
    assert np.isfinite(result.row_scores).all()
    assert (result.p_measurement + result.p_mechanistic).le(1 + 1e-12).all(axis=None)
    assert result.repaired.isna().equals(frame.isna())
    assert result.repaired.dtypes.equals(frame.dtypes)


def test_rows_whose_search_was_cut_short_are_named():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(300, 1)) + 0.2 * rng.normal(size=(300, 14)))
    model = CALIPlus([(a, b) for b in range(14) for a in range(b)]).fit(frame)
    assert not model.explain(frame).cut_short.any()
    frame.iloc[:40] = 3 * rng.normal(size=(40, 14))
    result = model.explain(frame)
    assert result.cut_short.iloc[:40].sum() > 1 and not result.cut_short.iloc[40:].any()
    message = next(w.message for w in result.warnings if w.code == "cut_short")
    assert f"In {result.cut_short.sum()} rows," in message
