import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from sklearn import clone

import cali
from cali import CALITime, InputError
from cali.series.dependence import rows_depend

FAULTS = {
    "offset": lambda x, rng: x + 3,
    "drift": lambda x, rng: x + np.linspace(0, 5, len(x)),
    "frozen": lambda x, rng: np.full(len(x), x[0]),
    "noise": lambda x, rng: x + 2 * rng.normal(size=len(x)),
}


def lines(result, *columns):
    return result.episodes[list(columns or ("column", "kind"))].to_numpy().tolist()


def test_a_healthy_log_is_quiet_and_comes_back_whole(model, station):
    log = station(seed=2)
    result = model.explain(log)
    assert result.episodes.empty and result.findings.empty and result.warnings == ()
    assert result.repaired.equals(log) and "at" not in result.scores


@pytest.mark.parametrize("shape", FAULTS)
def test_a_sensor_fault_is_one_episode_and_is_repaired(model, station, shape):
    truth, log = station(), station()
    log.loc[600:699, "flow"] = FAULTS[shape](
        log["flow"][600:700].to_numpy(), np.random.default_rng(0)
    )
    result = model.explain(log)
    assert lines(result, "column", "kind", "shape") == [["flow", "measurement", shape]]
    rows = result.episode_rows(0)
    assert 598 <= rows[0] <= 620 and 697 <= rows[-1] <= 701
    assert {"level", "noise_db"} <= set(result.episodes["witnesses"][0])
    assert result.episodes[["start", "end"]].iloc[0].tolist() == log["at"][rows[[0, -1]]].tolist()
    assert (result.repaired["flow"] - truth["flow"])[620:700].abs().mean() < 0.2
    repairs, true = result.repairs, truth["flow"][result.repairs["row"]].to_numpy()
    assert 0.75 < ((repairs["lower"] < true) & (true < repairs["upper"])).mean() < 0.99


def test_a_spike_takes_no_neighbouring_row_with_it(model, station):
    log = station()
    log.loc[300, "flow"] += 8
    result = model.explain(log)
    assert lines(result, "column", "kind", "shape", "rows") == [["flow", "measurement", "spike", 1]]
    assert result.episodes["size"][0] == pytest.approx(8, abs=0.5)


def test_weak_evidence_adds_up(model, station):
    log = station(n=1500)
    log.loc[600:899, "flow"] += 0.45  # no single row would stand out
    assert model.explain(log).flagged.loc[600:899, "flow"].mean() > 0.8


def test_a_leak_is_real_and_is_the_cause_of_the_level(station, edges):
    log = station(leak=2.5)
    result = cali.explain(log, edges, time="at")
    assert lines(result, "column", "kind", "shape") == [["flow", "mechanistic", "step"]]
    assert result.repaired.equals(log)
    causes = result.causes("level")
    assert causes.index[0] == "flow" and "noise_db" not in causes.index
    assert causes.loc["pump", "path"] == ("pump", "flow", "level")
    assert result.causes().index[0] == "flow"
    with pytest.raises(InputError, match="Did you mean 'level'"):
        result.causes("Level")


def test_a_leak_is_not_repaired_without_a_graph_either(model, station):
    result = model.explain(station(leak=2.5))
    assert result.flagged.loc[600:699].any(axis=1).mean() > 0.9 and not result.applied.any(
        axis=None
    )


def test_a_reading_that_an_upset_drives_to_the_end_of_its_scale_is_not_overwritten(model, station):
    log = station(leak=6)
    log["flow"] = log["flow"].clip(lower=15)
    result = model.explain(log)
    assert result.flagged.loc[605:695].any(axis=1).all() and not result.applied.any(axis=None)


def test_a_broken_sensor_elsewhere_is_no_cause(station, edges):
    log = station(leak=2.5)
    log.loc[200:399, "pump"] += 30
    assert cali.explain(log, edges, time="at").causes("level").index[0] == "flow"


def test_a_sink_has_no_kind_and_a_trusted_column_no_errors(station, faulty, edges):
    log = station()
    log.loc[600:699, "level"] += 3
    assert lines(cali.explain(log, edges, time="at")) == [["level", "undetermined"]]
    result = cali.explain(faulty, edges, time="at", trusted=["flow"])
    assert lines(result) == [["flow", "mechanistic"]] and result.repaired.equals(faulty)


def test_the_order_of_rows_and_columns_does_not_matter(model, faulty):
    shuffled = faulty.sample(frac=1, random_state=0).iloc[:, ::-1]
    expected, result = model.explain(faulty), model.explain(shuffled)
    assert_frame_equal(result.episodes, expected.episodes)
    assert_frame_equal(result.repaired, expected.repaired.loc[shuffled.index, shuffled.columns])


def test_a_clock_that_is_put_back_and_repeated_stamps_keep_their_order(model, faulty):
    expected = model.explain(faulty).kinds
    local = faulty["at"].where(faulty.index < 420, faulty["at"] - pd.Timedelta("1h"))
    assert model.explain(faulty.assign(at=local)).kinds.equals(expected)
    assert model.explain(faulty.assign(at=faulty["at"].astype(str))).kinds.equals(expected)
    coarse = faulty.assign(at=faulty["at"].dt.floor("2min"))
    assert lines(cali.explain(coarse, model.graph, time="at")) == [["flow", "measurement"]]


def test_gaps_and_codes_are_neither_flagged_nor_filled(station, faulty, edges):
    log = faulty.drop(index=range(200, 330))
    log.loc[400:440, "flow"], log.loc[900:950:3, "level"] = np.nan, -9999
    result = cali.explain(log, edges, time="at")
    assert lines(result) == [["flow", "measurement"]]
    assert result.repaired.drop(index=range(598, 702)).equals(log.drop(index=range(598, 702)))
    assert (result.expected["flow"] - station()["flow"]).loc[400:440].abs().mean() < 0.2
    assert [warning.code for warning in result.warnings] == ["missing_code"]


def test_states_analysers_constants_and_daily_cycles_are_normal(station):
    def plant(seed):
        log, rng = station(2000, seed), np.random.default_rng(seed)
        on = np.repeat(rng.random(40) < 0.3, 50)
        log["at"] = pd.date_range("2024-01-01", periods=2000, freq="15min")
        return log.assign(
            heater=on * 1,
            mode=np.where(on, "warm", "cold"),
            water=5 * on + 3 * np.sin(np.arange(2000) * np.pi / 48) + rng.normal(0, 0.1, 2000),
            assay=np.repeat(log["flow"].to_numpy()[::5], 5).round(2),
            limit=40.0,
            unused=np.nan,
        )

    model, log = CALITime(time="at").fit(plant(1)), plant(2)
    assert model.explain(log).flagged.any(axis=1).mean() < 0.005
    log.loc[500:559, "water"] += 1
    log.loc[900:909, "limit"], log.loc[1200:1203, "mode"] = 45.0, "test"
    found = dict(lines(model.explain(log), "column", "rows")[:3])
    assert found == {"water": pytest.approx(60, abs=4), "limit": 10, "mode": 4}


def test_machines_share_a_model_and_keep_their_levels(station, faulty, edges):
    other = station(seed=3)
    other[["flow", "level"]] += 10
    log = pd.concat([faulty.assign(unit="A"), other.assign(unit="B")]).sort_values("at")
    model = CALITime(edges, time="at", series="unit").fit(log)
    result = model.explain(log)
    assert lines(result, "column", "kind", "series") == [["flow", "measurement", "A"]]
    assert result.repaired[log["unit"] == "B"].equals(log[log["unit"] == "B"])
    assert "new_series" in [w.code for w in model.explain(other.assign(unit="C")).warnings]


def test_a_short_reference_and_an_incident_of_five_rows(station, edges):
    log = station(leak=8)
    model = CALITime(edges, time="at").fit(log[550:590])
    result = model.explain(log[598:603])
    assert result.flagged.any(axis=1).tolist() == [False, False, True, True, True]
    assert result.causes().index[0] == "flow"
    assert [len(model.explain(log[:n]).scores) for n in (0, 1)] == [0, 1]


def test_lags_are_learned_or_kept_and_loops_are_legal(station, edges):
    assert CALITime(edges, time="at").fit(station()).graph_.edges["flow", "level"]["lag"] == 2
    learned = CALITime(time="at").fit(station()).graph_
    assert learned.edges["flow", "level"] == {"lag": 2, "firm": True}
    log = station().assign(echo=lambda log: np.roll(log["flow"], 40) + 0.1 * log["noise_db"].diff())
    graph = nx.DiGraph([*edges, ("level", "pump"), ("flow", "echo", {"lag": 40})])
    result = CALITime(graph, time="at").fit(log[50:]).explain(log[50:])
    assert (result.expected["echo"] - log["echo"])[100:].std() < 0.1


def test_independent_rows_get_the_answer_of_cali_plus_and_lasting_faults_too(chain, chain_edges):
    assert not rows_depend(chain)
    model = CALITime(chain_edges).fit(chain)
    assert model.explain(chain).kinds.equals(cali.explain(chain, chain_edges).kinds)
    chain.loc[300:339, "c"] = chain.loc[300, "c"]
    assert ["c", "measurement", "frozen"] in lines(model.explain(chain), "column", "kind", "shape")


def test_the_causes_of_a_table_are_its_real_changes(chain, chain_edges):
    result = cali.explain(chain, chain_edges)
    assert result.causes("c").index[0] == "b" and "d" not in result.causes("c").index
    assert (result.causes().loc["b", "findings"], result.causes("c").loc["b", "findings"]) == (2, 1)


def test_a_saved_or_pickled_model_gives_the_same(model, faulty, tmp_path):
    model.save(tmp_path / "m.cali")
    expected = model.explain(faulty)
    for again in (cali.load(tmp_path / "m.cali"), pickle.loads(pickle.dumps(model))):
        result = pickle.loads(pickle.dumps(again.explain(faulty)))
        assert result.scores.equals(expected.scores) and result.episodes.equals(expected.episodes)
        assert result.causes("level").equals(expected.causes("level"))
        assert repr(clone(again)) == repr(model)
        assert list(again.graph_.edges(data=True)) == list(model.graph_.edges(data=True))


@pytest.mark.parametrize(
    ("change", "settings", "message"),
    [
        ({}, {"time": "At"}, "no column 'At'. Did you mean 'at'"),
        ({"at": "03/04/2024"}, {}, "is no ISO 8601 time"),
        ({"at": lambda log: log["at"].mask(log.index == 7)}, {}, "row 7, is no time"),
        ({"unit": None}, {"series": "unit"}, "names no series"),
        ({}, {"graph": [("flow", "at")]}, "'at' is not an analysed column"),
        ({}, {"graph": [("flow", "level", -1)]}, "whole number of rows"),
        ({}, {"graph": [("flow", "flow", 0)]}, "whole number of rows from 1"),
        ({}, {"trusted": ["Flow"]}, "trusted: 'Flow'"),
    ],
)
def test_bad_input_names_its_cause(station, change, settings, message):
    with pytest.raises(InputError, match=message):
        CALITime(**{"time": "at"} | settings).fit(station(60).assign(**change))


@pytest.mark.parametrize("seed", range(12))
def test_any_small_odd_log_gets_finite_answers(seed, tmp_path):
    rng = np.random.default_rng(seed)
    n = int(rng.choice([20, 45, 300]))
    makers = [
        lambda: rng.normal(size=n).cumsum(),
        lambda: rng.standard_cauchy(n) ** 3,
        lambda: rng.poisson(rng.choice([0.05, 1, 30]), n),
        lambda: rng.choice(["u", "v", "w"], n, p=[0.9, 0.08, 0.02]),
        lambda: np.arange(n) % 17 < 3,
        lambda: np.full(n, 1e-300),
        lambda: 1e9 + np.arange(n),
    ]
    log = pd.DataFrame({j: makers[rng.integers(7)]() for j in range(rng.integers(1, 6))})
    log = log.mask(rng.random(log.shape) < rng.choice([0, 0.2]))
    edges = [(a, b) for a in log for b in log if rng.random() < 0.4]
    with np.errstate(all="raise", under="ignore"):
        CALITime(edges if seed % 2 else None).fit(log).save(tmp_path / "m.cali")
        result = cali.load(tmp_path / "m.cali").explain(log.sample(frac=1, random_state=0))
        assert np.isfinite(result.causes(0)["evidence"]).all()
    assert np.isfinite(result.scores).all(axis=None)
    assert (result.p_measurement + result.p_mechanistic).le(1 + 1e-12).all(axis=None)
    assert result.repaired.isna().equals(result.observed.isna())
    assert result.repaired.dtypes.equals(log.dtypes)
