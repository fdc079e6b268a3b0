"""The command on logs."""

import io
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

from cali.cli import app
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
    run("fit", "healthy.csv", *GRAPH)
    found = findings("today.csv", "--reference", "healthy.csv", *GRAPH)
    assert found["column"].mode()[0] == "temperature"
    assert found.equals(findings("today.csv", "--model", "model.cali"))
    refused = run("explain", "today.csv", "--model", "model.cali", "--no-time", code=2)
    assert "model of a log" in refused.stderr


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
        (["--date-order", "dym"], "dmy, mdy or ymd"),
    ],
)
def test_options_that_cannot_be_met(options, message):
    assert message in run("explain", "today.csv", *options, code=2).stderr


def test_a_row_without_a_time_is_refused_by_its_line():
    LOG[:450].assign(time=LOG["time"].mask(LOG.index == 9)).to_csv("gap.csv", index=False)
    assert "line 11 has none in 'time'" in run("explain", "gap.csv", code=2).stderr
