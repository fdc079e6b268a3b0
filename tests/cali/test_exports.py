"""What the cells of an export mean: changes, quality flags, status words and units."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import cali
from cali.cli import app

N, FAULT = 700, range(400, 440)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def pump(seed=0, offset=8):
    rng, flow = np.random.default_rng(seed), np.zeros(N)
    for row in range(1, N):
        flow[row] = 0.95 * flow[row - 1] + rng.normal(0, 1.2)
    values = (50 + flow[:, None]) * [1, 20, 0.9] + rng.normal(0, [0.2, 5, 0.2], (N, 3))
    values[FAULT, 2] += offset
    log = pd.DataFrame(values.round(2), columns=["flow", "power", "temp"])
    return log.assign(time=pd.date_range("2025-03-03", periods=N, freq="min"))


def run(frame, *options, command="explain", code=0):
    frame.to_csv("log.csv", index=False)
    result = CliRunner().invoke(app, [command, "log.csv", *options], catch_exceptions=False)
    assert result.exit_code == code, result.output
    return " ".join(result.output.split())


def written(name):
    return pd.read_csv(Path("cali-report", name), dtype=str, keep_default_na=False)


def changed_rows():
    given = pd.read_csv("log.csv", dtype=str, keep_default_na=False)
    return set(np.flatnonzero((written("repaired.csv") != given).any(axis=1)))


def with_statuses(log):
    log = log.astype({"flow": object})
    log.loc[100:299, "flow"], log.loc[[5, 9], "flow"] = "I/O Timeout", "Fühlerbruch 7"
    return log


STATUS_NOTE = "Status words in 'flow' were read as gaps: 'I/O Timeout' (200), 'Fühlerbruch 7' (2)."


def test_status_words_are_gaps_in_the_command():
    log = with_statuses(pump())
    assert STATUS_NOTE in run(log) and changed_rows() == set(FAULT)
    assert STATUS_NOTE in run(log[:390], "--out", "model", command="fit")
    assert STATUS_NOTE in run(log, "--model", "model") and changed_rows() == set(FAULT)


@pytest.mark.parametrize("dtype", [object, str])
def test_status_words_are_gaps_in_python(dtype):
    log = with_statuses(pump()).astype({"flow": dtype})
    cali.CALITime(time="time").fit(log).save("model")
    result = (model := cali.load("model")).explain(log)
    assert [(w.code, w.message) for w in result.warnings] == [("status_words", STATUS_NOTE)]
    assert set(np.flatnonzero((result.repaired != log).any(axis=1))) == set(FAULT)
    assert model.monitor().update(log.iloc[5].to_dict()).observed["flow"].isna().all()


def test_a_dated_table_takes_only_well_known_words_for_gaps():
    table = pump(offset=0).astype({"flow": object})
    table[["flow", "power", "temp"]] = table.sample(frac=1, random_state=0).to_numpy()[:, :3]
    table.loc[7, "flow"] = "twelve"
    assert "line 9 has 'twelve'" in run(table, code=2)
    table.loc[7, "flow"] = "Bad"
    assert "'Bad' (1)" in run(table[:60])


def test_a_panel_is_no_log():
    rng, week = np.random.default_rng(0), np.tile(np.arange(1, 13), 30)
    weight = 20 + 6 * week + rng.normal(0, 2, 360)
    pigs = pd.DataFrame({"time": week, "weight": weight, "feed": weight + rng.normal(size=360)})
    assert "starts again and again" in run(pigs)


def in_units(log):
    return log.assign(power=[f"{w:.0f} W" if w < 1000 else f"{w / 1000:.3f} kW" for w in log.power])


def watts(cells):
    return np.array([float(c.split()[0]) * (1000 if "k" in c else 1) for c in cells])


@pytest.mark.parametrize("in_python", [True, False])
def test_repairs_keep_the_unit_of_their_cell(in_python):
    true = pump(offset=0)
    log = in_units(true.assign(power=true["power"] + 100 * true.index.isin(FAULT)))
    if in_python:
        result = cali.explain(log, time="time")
        told, repaired = str(result.warnings[0]), result.repaired["power"]
    else:
        told, repaired = run(log), written("repaired.csv")["power"]
        assert written("findings.csv")["expected"].astype(float).between(800, 1200).all()
    assert "was read in W" in told
    assert np.abs(watts(repaired) - true["power"]).max() < 25
    assert repaired.str.fullmatch(r"\d+ W|\d\.\d{3} kW").all()
    assert list(repaired.str.contains("k")) == list(log["power"].str.contains("k"))


def test_rows_in_one_prefix_are_read_in_the_unit_of_the_model():
    true = pump(offset=0)
    log, high = in_units(true), true["power"] > 1000
    for fitted, rows, unit in ((log, high, 1), (log[high], ~high, 1000)):
        model = cali.CALITime(time="time").fit(fitted)
        for part in (log[rows][:1], log[rows], log):
            observed = model.explain(part).observed["power"]
            np.testing.assert_allclose(unit * observed, watts(part["power"]))


def test_a_rare_other_unit_is_refused_by_its_line():
    log = in_units(pump())
    log.loc[3, "power"] = "1.3 hp"
    assert "line 5 has '1.3 hp'" in run(log, code=2)


def test_units_that_cannot_be_reconciled_are_named():
    log = pump()
    log["temp"] = [
        f"{v:.0f} °C" if k % 2 else f"{1.8 * v + 32:.0f} °F" for k, v in log.temp.items()
    ]
    assert "'temp' mixes the units '°F', '°C'" in run(log)
    assert cali.explain(log, time="time").warnings[0].code == "units"


@pytest.mark.parametrize(
    ("name", "good", "bad"),
    [("quality", "Good", "Bad"), ("Quality", 192, 0), ("StatusCode", "0x00000000", "0x808C0000")],
)
def test_bad_readings_of_a_long_export_are_repaired_where_they_are_wrong(name, good, bad):
    log = pump(offset=0)
    log.loc[100:349, "temp"] = 0  # long enough to pass for a habit
    long = log.melt("time", var_name="tag")
    wrong = (long["value"] == 0).to_numpy()
    long[name] = np.where(wrong | long.index.isin(range(500, 530)), bad, good)
    told = run(long)
    assert f"flags in '{name}' mark 280 bad readings of 'flow', 'temp'" in told
    assert changed_rows() == set(np.flatnonzero(wrong))
    assert written("episodes.csv")[["column", "kind"]].values.tolist() == [["temp", "measurement"]]
    repaired = written("repaired.csv")["value"][wrong].astype(float).to_numpy()
    assert np.abs(repaired - pump(offset=0)["temp"][100:350]).max() < 1


@pytest.mark.parametrize("name", ["temp_quality", "QC temp", "temp (status)"])
def test_a_flag_counts_though_the_reference_never_raised_it(name):
    log = pump(offset=1.5).assign(**{name: 192})
    log.loc[FAULT, name] = 0
    for reference in (log[:390], log[:390].drop(columns=name)):
        model = cali.CALITime(time="time", healthy=True).fit(reference)
        result = model.explain(log)
        assert result.episodes[["column", "kind"]].values.tolist() == [["temp", "measurement"]]
        assert result.applied["temp"][FAULT].all() and result.causes().index[0] == "temp"
        assert [w.code for w in result.warnings] == ["quality_flags"]
        assert list(result.repaired) == list(log)
    whole, monitor = (
        model.monitor().update(log[390:410].replace({name: {0: "Bad"}})),
        model.monitor(),
    )
    singly = [monitor.update(log[k : k + 1].replace({name: {0: "Bad"}})) for k in range(390, 410)]
    assert whole.kinds.equals(pd.concat(it.kinds for it in singly))
    assert whole.applied["temp"].loc[400:].mean() > 0.8


def press(seed=0, stuck=False):
    """A valve follows its command within seconds, unless it is stuck and raises an alarm."""
    rng, lines, second = np.random.default_rng(seed), [(0.0, "oil_ok", True)], 0.0
    for cycle in range(40):
        lines.append((second, "command", cycle % 2 == 0))
        if not (stuck and cycle in (20, 21, 22, 23)):
            lines.append((second + 1.2 * bool(cycle), "valve", cycle % 2 == 0))
        if stuck and cycle in (0, 21, 24):
            lines.append((second, "alarm", cycle == 21))
        second += round(rng.uniform(10, 20), 3)
    lines += [(t + 0.1, "speed", round(rng.normal(50, 1), 3)) for t in range(int(second))]
    lines += [(0.0, "program", "ROUGH"), (200.5, "program", "FINISH")]
    table = pd.DataFrame(lines, columns=["time_s", "node", "value"])
    return table.sort_values("time_s", kind="stable").assign(type="x")


def test_an_export_of_changes_with_a_reference_a_model_and_a_graph_of_ids_and_labels():
    Path("edges.csv").write_text(
        "source_id,target_id,source_label,target_label,comment\n"
        "1,2,command,valve,opens it\n2,3,valve,alarm,if late\n4,3,never_logged,alarm,\n"
    )
    press(1).to_csv("healthy.csv", index=False)
    run(press(1), "--graph", "edges.csv", "--out", "model", command="fit")
    for options in (["--reference", "healthy.csv", "--graph", "edges.csv"], ["--model", "model"]):
        told = run(press(stuck=True), *options, "--target", "alarm")
        assert "1. valve" in told and "no line of 'never_logged'" in told
        assert "was taken to hold until the next" in told and not changed_rows()
    assert "happened to alarm" in run(
        press(stuck=True), "--reference", "healthy.csv", "--target", "alarm"
    )
    run(press(1), "--out", "model", command="fit")
    told = run(press(stuck=True), "--model", "model", "--target", "alarm")
    assert "does not know 'alarm'" in told and "causes of what was found: 1. valve" in told


def test_a_held_line_is_rewritten_only_if_it_was_wrong_throughout():
    log = pump().assign(temp=lambda log: (2 * log["temp"]).round() / 2)
    log.loc[200:279, "temp"] = log.loc[200, "temp"]
    long = log.melt("time", var_name="tag")
    long = long[(long["tag"] != "temp") | (long["value"].diff() != 0)].reset_index(drop=True)
    told = run(long)
    assert "a value of 'temp' was taken to hold" in told and "cannot be written" in told
    minutes = (long["time"] - log["time"][0]).dt.seconds // 60
    assert changed_rows() == set(np.flatnonzero((long["tag"] == "temp") & minutes.isin(FAULT)))
    found = pd.read_csv(io.StringIO(Path("cali-report/findings.csv").read_text()))
    assert set(found["row"][found["applied"]] - 2) == changed_rows() and not found["applied"].all()
    found.assign(verdict="fine").to_csv("verdicts.csv", index=False)
    assert "not applied" not in run(long, "--verdicts", "verdicts.csv") and not changed_rows()
