"""The command on logs."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import cali
from cali.cli import app
from cali.estimators.logs.explainer import LogExplainer
from cali.example import plant_log
from cali.io import read_graph

GRAPH = ("--graph", "plant-log.dot")
LOG = plant_log().frame


def run(*arguments, code=0):
    result = CliRunner().invoke(app, list(arguments), catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result


def findings(*arguments):
    return pd.read_csv(io.StringIO(run("explain", *arguments, "--csv").stdout))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run("example", "--log")
    LOG[:450].to_csv("healthy.csv", index=False)
    LOG[450:800].to_csv("today.csv", index=False)


def test_the_example_log_is_explained():
    result = run("explain", "plant-log.csv", *GRAPH, "--target", "tank_level", "--out", "out")
    assert "pressure is frozen" in result.stdout and "happened to tank_level" in result.stdout
    episodes = pd.read_csv("out/episodes.csv").sort_values("start")
    planted = plant_log().planted.drop_duplicates(["column", "kind"])
    assert (
        episodes[["column", "kind"]].values.tolist() == planted[["column", "kind"]].values.tolist()
    )
    assert list(pd.to_datetime(LOG["time"][episodes["first_row"] - 2])) == list(
        pd.to_datetime(episodes["start"])
    )
    assert read_graph("out/graph.dot", lagged=True).edges["output", "tank_level"]["lag"] == 4


def test_a_log_is_noticed_and_its_episodes_do_not_outlive_it():
    assert "Treated as a log with the time in 'time'" in run("explain", "healthy.csv").stderr
    assert list(pd.read_csv("cali-report/episodes.csv"))[:3] == ["column", "kind", "shape"]
    assert "as a log" not in run("explain", "healthy.csv", "--no-time").stderr
    assert not Path("cali-report/episodes.csv").exists()
    Path("cali-report/episodes.csv").write_text("season,title\n")
    run("explain", "healthy.csv", "--no-time")
    assert Path("cali-report/episodes.csv").read_text() == "season,title\n"


def test_independent_batches_stay_a_table_with_a_reference_and_a_target():
    run("example")
    pd.read_csv("plant.csv")[:300].to_csv("few.csv", index=False)
    options = ("--reference", "plant.csv", "--graph", "plant.dot", "--target", "output")
    result = run("explain", "few.csv", *options)
    assert "as a log" not in result.stderr and "of 300 rows" in result.stdout
    assert "What happened to output" in Path("cali-report/report.html").read_text()


def test_a_long_export_keeps_its_lines_and_its_form():
    long = LOG[:900].melt("time", var_name="TagName").sort_values("time", ignore_index=True)
    long.assign(Quality="Good").to_csv("long.csv", index=False)
    assert "long export" in run("explain", "long.csv", *GRAPH).stderr
    found, repaired = (pd.read_csv(f"cali-report/{name}.csv") for name in ("findings", "repaired"))
    at_lines = long.loc[found["row"] - 2, ["TagName", "value"]]
    assert at_lines.values.tolist() == found[["column", "observed"]].values.tolist()
    applied = found[found["applied"]]
    long.loc[applied["row"] - 2, "value"] = applied["repaired"].to_numpy()
    assert len(applied) > 100 and repaired.equals(long.assign(Quality="Good"))


def test_a_reference_and_a_saved_model_agree():
    run("fit", "healthy.csv", "--healthy", *GRAPH)
    found = findings("today.csv", "--reference", "healthy.csv", *GRAPH)
    assert found["column"].mode()[0] == "temperature"
    assert found.equals(findings("today.csv", "--model", "model.cali"))
    refused = run("explain", "today.csv", "--model", "model.cali", "--no-time", code=2)
    assert "model of a log" in refused.stderr


@pytest.fixture
def fitted(monkeypatch):
    """The settings `healthy` and `false_alarms` of each model that is fitted."""
    seen, fit = [], LogExplainer.fit

    def noting(model, *arguments, **options):
        seen.append((model.healthy, model.false_alarms))
        return fit(model, *arguments, **options)

    monkeypatch.setattr(LogExplainer, "fit", noting)
    return seen


def test_a_reference_is_believed_unless_it_is_called_not_healthy(fitted):
    explain = ("explain", "today.csv", "--csv")
    assert "--not-healthy" in run(*explain, "--reference", "healthy.csv").stderr
    run(*explain, "--reference", "healthy.csv", "--not-healthy", "--false-alarms", "0.2")
    run(*explain)
    assert "own faults are taken as normal" in run(*explain, "--healthy").stderr
    usual = cali.CALITime().false_alarms
    assert fitted == [(True, usual), (False, 0.2), (False, usual), (True, usual)]


def test_the_function_takes_a_reference_as_the_command_does(fitted):
    today, healthy = LOG[450:800], LOG[:450]
    result = cali.explain(today, time="time", reference=healthy, false_alarms=3)
    assert result.scores.index.equals(today.index)
    cali.explain(today, time="time", reference=healthy, healthy=False, false_alarms=3)
    assert fitted == [(True, 3), (False, 3)]
    with pytest.raises(cali.InputError, match="healthy is for logs"):
        cali.explain(today, healthy=True)


def test_the_settings_of_alarms_are_saved_and_are_not_for_tables():
    run("fit", "healthy.csv", "--healthy", "--false-alarms", "0.5")
    model = cali.load("model.cali")
    assert (model.healthy, model.false_alarms) == (True, 0.5)
    run("example")
    assert (
        "--false-alarms is for logs" in run("fit", "plant.csv", "--false-alarms=2", code=2).stderr
    )


@pytest.mark.parametrize("form", ["offsets", "parquet", "utc", "bare", "unix"])
def test_summer_time_is_no_anomaly(form):
    times = pd.date_range("2025-03-10", periods=24 * 35, freq="h", tz="Europe/Berlin")
    noise = np.random.default_rng(0).normal(0, 1.5, len(times))
    load = 100 + 50 * np.sin((times.hour - 8) / 12 * np.pi) + noise
    (noon,) = np.flatnonzero(times == "2025-04-08 12:00")
    utc = times.tz_convert("UTC")
    in_utc = {"utc": utc, "bare": utc.tz_localize(None), "unix": utc.as_unit("s").asi8}
    log = pd.DataFrame({"time": in_utc.get(form, times), "load": load})
    log.loc[noon, "load"] += 40
    names = [f"{name}.{'parquet' if form == 'parquet' else 'csv'}" for name in ("winter", "later")]
    for name, part in zip(names, (log[: 24 * 18], log[24 * 18 :]), strict=True):
        (part.to_parquet if form == "parquet" else part.to_csv)(name, index=False)
    zone = ("--time-zone", "europe/berlin") * (form in in_utc)

    assert " ".join(zone) in run("fit", names[0], "--healthy", *zone).stdout
    for source in (("--reference", names[0]), ("--model", "model.cali")):
        result = run("explain", names[1], *source, *zone)
        episodes = pd.read_csv("cali-report/episodes.csv")
        assert episodes["rows"].sum() < 20 and episodes["start"][0] == "2025-04-08 12:00:00+02:00"
        assert "  2025-04-08 12:00" in result.stdout
        assert ("taken as UTC" in result.stderr) == (form == "bare")


def test_one_event_is_one_line_and_a_change_that_stays_is_open():
    rng = np.random.default_rng(0)
    log = pd.DataFrame(rng.normal(50, 1, (1500, 4)).round(2), columns=list("abcd"))
    log = log.rolling(3, min_periods=1).mean().assign(time=LOG["time"])
    log.loc[1000:1059, list("abc")] += 20
    log.loc[1400:, "d"] += 20
    log[:800].to_csv("healthy.csv", index=False)
    log[800:].to_csv("today.csv", index=False)
    lines = run("explain", "today.csv", "--reference", "healthy.csv").stdout.strip().splitlines()
    episodes = pd.read_csv("cali-report/episodes.csv")
    long = episodes[episodes["rows"] > 50].set_index("column")
    assert long["open"].to_dict() == {"a": False, "b": False, "c": False, "d": True}
    assert long["event"][list("abc")].nunique() == 1 and long["event"].nunique() == 2
    n_events = episodes["event"].nunique()
    assert lines[0] == f"{n_events} events in 700 rows and 4 columns, of which 1 still goes on:"
    assert lines.index("") == 1 + n_events
    assert sum("and still going on: d " in line for line in lines) == 1


def test_a_column_that_stands_still_in_the_reference_is_watched():
    LOG[:450].assign(leak=0.0).to_csv("healthy.csv", index=False)
    LOG[700:900].assign(leak=[0.0] * 150 + [5.0] * 50).to_csv("today.csv", index=False)
    assert findings("today.csv", "--reference", "healthy.csv")["column"].mode()[0] == "leak"


def test_each_episode_names_its_series():
    both = [LOG[:900].assign(unit="=A"), plant_log(1).frame[:480].assign(unit="B")]
    pd.concat(both).sort_values("time").to_csv("both.csv", index=False)
    run("explain", "both.csv", "--series", "unit", *GRAPH)
    assert pd.read_csv("cali-report/episodes.csv")["series"][0] == "'=A"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--time", "tme"], "Did you mean 'time'"),
        (["--time", "time", "--no-time"], "--time is for logs, and --no-time is not"),
        (["--series", "output", "--method", "cali"], "--series is for logs"),
        (["--target", "presure"], "Did you mean 'pressure'"),
        (["--no-time", *GRAPH], "Only a log"),
        (["--time", "output", *GRAPH], "the log's time or series"),
        (["--reference", "healthy.csv", "--model", "model.cali"], "settled by the saved model"),
        (["--false-alarms", "0"], "above 0 and at most 100"),
        (["--false-alarms", "nan"], "above 0 and at most 100"),
        (["--healthy", "--no-time"], "--healthy is for logs"),
        (["--false-alarms", "2", "--model", "model.cali"], "settled by the saved model"),
        (["--time-zone", "Europe/Olso"], "Did you mean 'Europe/Oslo'"),
        (["--time-zone", "UTC", "--no-time"], "--time-zone is for logs"),
        (["--time-zone", "UTC", "--time", "output"], "--time-zone needs dates"),
        (["--date-order", "dym"], "dmy, mdy or ymd"),
    ],
)
def test_options_that_cannot_be_met(options, message):
    assert message in run("explain", "today.csv", *options, code=2).stderr


def test_a_row_without_a_time_is_refused_by_its_line():
    LOG[:450].assign(time=LOG["time"].mask(LOG.index == 9)).to_csv("gap.csv", index=False)
    assert "line 11 has none in 'time'" in run("explain", "gap.csv", code=2).stderr
