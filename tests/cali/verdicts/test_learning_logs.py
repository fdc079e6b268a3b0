import copy

import numpy as np
import pandas as pd
import pytest

import cali
from cali.errors import InputError
from cali.example import plant_log
from cali.verdicts.placing import VerdictNotApplied

START, STOP = 1200, 1240


def said(log, verdict, column="temp", start=903, end=942):
    ends = {"start": log["time"][start], "end": log["time"][end]}
    return [{"column": column, **ends, "verdict": verdict}]


def with_offset(log, by, columns="temp", start=START, stop=STOP):
    log = log.copy()
    log.loc[start : stop - 1, columns] += by
    return log


def alarms(result):
    """The columns that are flagged in most of the later stretch."""
    return list(result.flagged.columns[result.flagged.loc[START : STOP - 1].mean() > 0.5])


def saved(model, path):
    model.save(path / "model.cali")
    return (path / "model.cali").read_bytes()


@pytest.fixture(scope="module")
def tolerant(pump, log_model):
    return copy.copy(log_model).learn(pump, said(pump, "fine"))


@pytest.mark.parametrize(("by", "stop"), [(8, STOP), (4, STOP), (11, STOP + 50), (8, START + 2)])
def test_what_is_like_a_fine_episode_alarms_in_no_column(pump, log_model, tolerant, by, stop):
    log = with_offset(pump, by, stop=stop)
    assert log_model.explain(log).flagged.loc[START, "temp"]
    for result in (tolerant.explain(log), tolerant.monitor().update(log)):
        assert result.episodes.empty and not result.flagged.any(axis=None)
        assert result.repaired.equals(log)


@pytest.mark.parametrize(("column", "by"), [("temp", -8), ("temp", 30), ("power", 3), ("flow", 3)])
def test_an_unlike_fault_still_alarms(pump, tolerant, column, by):
    log = with_offset(pump, by, column)
    assert alarms(tolerant.explain(log)) == alarms(tolerant.monitor().update(log)) == [column]


def test_a_freeze_and_a_far_longer_offset_still_alarm(pump, log_model, tolerant):
    frozen = pump.copy()
    frozen.loc[START:STOP, "temp"] = pump["temp"][START]
    assert alarms(tolerant.explain(frozen)) == ["temp"]
    spike = with_offset(pump, 3, "power", 1100, 1101)
    model = copy.copy(log_model).learn(spike, said(pump, "fine", "power", 1100, 1100))
    assert alarms(model.explain(with_offset(pump, 3, "power"))) == ["power"]


def test_a_fine_change_in_the_process_excuses_no_sensor_fault():
    made = plant_log()
    model = cali.CALITime(made.graph, time="time").fit(made.frame)
    episodes = model.explain(made.frame).episodes.query("column == 'temperature'")
    model.learn(made.frame, episodes.query("kind == 'mechanistic'").assign(verdict="fine"))
    left = model.explain(made.frame).episodes.query("column == 'temperature'")
    assert left["kind"].tolist() == ["measurement"]


def test_a_fault_during_a_fine_episode_still_alarms(pump, log_model, tolerant):
    log = with_offset(with_offset(pump, 8), 6, "power")
    assert alarms(tolerant.explain(log)) == alarms(log_model.explain(log)) != []


def test_a_fine_event_excuses_its_other_columns_only_together(pump, log_model):
    both = ["temp", "power"]
    log = with_offset(with_offset(pump, [-5, 6], both, 1050, 1090), [-5, 6], both)
    model = copy.copy(log_model).learn(log[:1150], said(pump, "fine", "power", 1050, 1089))
    assert not model.explain(log).flagged.loc[1000:].any(axis=None)
    assert alarms(model.explain(with_offset(pump, -5))) == ["temp"]


def test_wrong_and_real_make_like_episodes_surer(pump, log_model):
    log = pump.copy()
    for start in (1100, START):
        log.loc[start : start + 1, "power"] += 1.6
    before = log_model.explain(log)
    wrong, real = (
        copy.copy(log_model).learn(log, said(log, it, "power", 1100, 1101)).explain(log)
        for it in ("wrong", "real")
    )
    cell = START, "power"
    assert before.flagged.loc[cell] and before.repaired.loc[cell] == log.loc[cell]
    assert wrong.repaired.loc[cell] == pytest.approx(pump.loc[cell], abs=0.7)
    assert real.p_mechanistic.loc[cell] > 2 * before.p_mechanistic.loc[cell]
    assert real.repaired.loc[cell] == log.loc[cell]


def test_the_likest_verdict_decides(pump, tolerant):
    log = with_offset(pump, 3, start=1050, stop=1090)
    model = copy.copy(tolerant).learn(log, said(log, "wrong", "temp", 1050, 1089))
    assert alarms(model.explain(with_offset(pump, 3))) == ["temp"]
    assert alarms(model.explain(with_offset(pump, 8))) == []


def test_a_judged_stretch_gets_its_verdict_while_its_readings_stand(pump, log_model, tmp_path):
    verdicts = [*said(pump, "real"), *said(pump, "wrong", "power", 1100, 1109)]
    verdicts.append({"row": 1300, "column": "flow", "verdict": "wrong", "value": 50})
    copy.copy(log_model).learn(pump, verdicts).save(tmp_path / "m.cali")
    model = cali.load(tmp_path / "m.cali")
    result = model.explain(pump[850:].sample(frac=1, random_state=0))
    assert (result.kinds.loc[range(903, 943), "temp"] == "mechanistic").all()
    assert (result.p_measurement.loc[range(1100, 1110), "power"] == 1).all()
    assert result.repaired.loc[1300, "flow"] == 50
    assert not model.explain(with_offset(pump, 0.01, "power", 1105, 1106)).flagged["power"].any()
    assert not model.explain(pump, said(pump, "fine")).flagged["temp"].any()


def test_learning_again_changes_nothing_and_a_new_verdict_replaces(
    pump, log_model, tolerant, tmp_path
):
    once = saved(tolerant, tmp_path)
    assert saved(copy.copy(tolerant).learn(pump, said(pump, "fine")), tmp_path) == once
    changed = copy.copy(log_model).learn(pump, said(pump, "wrong", end=940))
    assert saved(changed.learn(pump, said(pump, "fine")), tmp_path) == once
    rows = [{"row": row, "column": "temp", "verdict": "fine"} for row in range(903, 943)]
    assert saved(copy.copy(log_model).learn(pump, rows), tmp_path) == once


def test_copies_and_running_monitors_stay_and_fit_forgets(pump, log_model):
    model = copy.copy(log_model)
    earlier, monitor = copy.copy(model), model.monitor()
    with pytest.raises(InputError):
        model.learn(pump, [*said(pump, "fine"), *said(pump, "perhaps", "flow")])
    with pytest.warns(VerdictNotApplied):
        model.learn(pump[:800], said(pump, "fine"))
    assert model.plant_ is log_model.plant_
    assert model.learn(pump, said(pump, "fine")) is model
    assert model.explain(pump).episodes.empty
    for result in (
        earlier.explain(pump),
        monitor.update(pump),
        model.fit(pump[:800]).explain(pump),
    ):
        assert result.flagged.loc[920, "temp"]


def test_a_verdict_on_one_series_holds_for_the_others(pump):
    other = with_offset(with_offset(pump, -8, start=903, stop=943), 8)
    other["temp"] += 3
    log = pd.concat([pump.assign(unit="a"), other.assign(unit="b")], ignore_index=True)
    model = cali.CALITime(time="time", series="unit", healthy=True).fit(log[log.index % 1500 < 800])
    assert set(model.explain(log).episodes["series"]) == {"a", "b"}
    model.learn(log, [{**said(pump, "fine")[0], "series": "a"}])
    assert model.explain(log).episodes.empty


def test_a_log_without_memory_learns_of_single_rows(clean_table):
    log = clean_table(3, 600)
    model = cali.CALITime([("a", "b"), ("b", "c"), ("c", "d")]).fit(log)
    log.loc[[100, 300], "d"] += 9
    log.loc[400, "d"] -= 9
    earlier = copy.copy(model)
    model.learn(log, [{"row": 100, "column": "d", "verdict": "fine"}])
    flagged = [it.explain(log).flagged.loc[[100, 300, 400], "d"] for it in (earlier, model)]
    assert model.plant_.table is not None
    assert np.array(flagged).tolist() == [[True, True, True], [False, False, True]]


def test_a_fine_freeze_excuses_another_but_no_offset(pump, log_model):
    log = pump.copy()
    for start in (1000, START):
        log.loc[start : start + 50, "temp"] = log["temp"][start]
    model = copy.copy(log_model).learn(log, said(log, "fine", "temp", 1001, 1050))
    assert alarms(log_model.explain(log)) == ["temp"]
    assert not model.explain(log).flagged.loc[1000:].any(axis=None)
    assert alarms(model.explain(with_offset(pump, -1.5))) == ["temp"]


def test_a_clear_sensor_fault_says_nothing_of_a_change_of_the_same_size(pump, log_model):
    log = with_offset(with_offset(pump, 8), 6, "power")
    model = copy.copy(log_model).learn(pump, said(pump, "wrong"))
    before, after = (it.explain(log).p_measurement.loc[START, "temp"] for it in (log_model, model))
    assert 0 < before == after


def test_a_cluster_knows_what_is_fine(pump, tolerant):
    dd = pytest.importorskip("dask.dataframe")
    from cali.cluster import explain_partitions

    table = dd.from_pandas(with_offset(with_offset(pump, 7), 3, "power", 1400, 1420), npartitions=2)
    found = explain_partitions(tolerant, table).collect_episodes()
    assert found["column"].tolist() == ["power"]
