"""The command, as its user meets it."""

import io
import os
import signal
import subprocess
import sys
import warnings
from dataclasses import replace
from pathlib import Path
from unittest.mock import Mock

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import cali
from cali.cli import app, commands
from cali.cli.findings import graph_caveat, summary
from cali.example import plant
from cali.io import read_graph
from cali.results import checks

EXPLAIN = ("explain", "plant.csv", "--graph", "plant.dot")
COMMAND = [sys.executable, "-m", "cali"]
ENVIRONMENT = os.environ | {"PYTHONPATH": str(Path(cali.__file__).parents[1])}


def run(*arguments, code=0):
    result = CliRunner().invoke(app, list(arguments), catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result


def as_text(source):
    return pd.read_csv(source, dtype=str, keep_default_na=False)


def files():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run("example")


@pytest.fixture
def no_fit(monkeypatch):
    monkeypatch.setattr(commands, "_fit", lambda *_: pytest.fail("the slow work began"))


def test_the_example_is_explained_and_repaired():
    result = run(*EXPLAIN, "--out", "report/")
    assert "recorded wrongly" in result.stdout
    assert "Not analysed (not in the graph): 'batch', 'started', 'shift'" in result.stderr
    assert {path.name for path in Path("report").iterdir()} == set(commands.RESULTS)
    assert set(read_graph("report/graph.dot").edges) == set(plant().graph.edges)

    found, planted = pd.read_csv("report/findings.csv"), plant().planted
    matched = planted.assign(row=planted["row"] + 2).merge(found, on=["row", "column", "kind"])
    assert len(matched) >= len(planted) - 2
    assert len(found) <= len(planted) + 3
    assert found["id"].tolist() == [f"B{line - 1:04d}" for line in found["row"]]
    errors = matched[matched["kind"] == "measurement"]
    assert errors["repaired"].between(errors["lower"], errors["upper"]).all()
    assert errors["true_value"].between(errors["lower"], errors["upper"]).mean() > 0.6

    wanted = as_text("plant.csv")
    for error in as_text("report/findings.csv").query("applied == 'true'").itertuples():
        assert wanted.loc[int(error.row) - 2, error.column] != error.repaired
        wanted.loc[int(error.row) - 2, error.column] = error.repaired
    assert as_text("report/repaired.csv").equals(wanted)


def test_a_saved_model_gives_the_same_findings_and_csv_writes_no_files():
    run("fit", *EXPLAIN[1:], "--out", "plant.cali")
    before = files()
    direct = run(*EXPLAIN, "--csv").stdout
    assert run("explain", "plant.csv", "--model", "plant.cali", "--csv").stdout == direct
    assert files() == before

    worst = as_text(io.StringIO(direct)).iloc[0]
    as_text("plant.csv").iloc[[int(worst["row"]) - 2], ::-1].to_csv("one.csv", index=False)
    alone = run("explain", "one.csv", "--model", "plant.cali", "--csv", "--out", "one").stdout
    assert as_text(io.StringIO(alone)).loc[0, "score"] == worst["score"]
    as_text("plant.csv").rename(columns={"output": "Output"}).to_csv("new.csv", index=False)
    assert "mean 'Output'" in run("explain", "new.csv", "--model", "plant.cali", code=2).stderr


def test_a_model_from_python_keeps_its_names_and_levels():
    frame = plant().frame[["shift", "pressure", "output"]].set_axis([0, 1, 2], axis=1)
    frame[0] = pd.Categorical((frame[0] == "day") + 7)
    model = cali.CALIPlus([(0, 2), (1, 2)]).fit(frame)
    model.save("model.cali")
    frame.to_csv("data.csv", index=False)
    output = run("explain", "data.csv", "--model", "model.cali", "--csv").stdout
    found = pd.read_csv(io.StringIO(output))
    assert (found["row"] - 2).tolist() == model.explain(frame).findings["row"].tolist()


def test_the_papers_method_with_a_learned_graph():
    result = run("explain", "plant.csv", "--method", "cali", "--id", "batch")
    assert "method does not take): 'shift'" in result.stderr
    assert "batch B0" in result.stdout
    found = as_text("cali-report/findings.csv")
    assert set(found["p_measurement"]) == {""}
    changed = as_text("cali-report/repaired.csv") != as_text("plant.csv")
    assert 0 < changed.to_numpy().sum() <= (found["kind"] == "measurement").sum()
    assert (found["applied"] == "true").equals(found["kind"] == "measurement")
    assert "proposed" not in result.stdout


def test_only_repairs_that_are_probable_enough_are_applied():
    run("fit", *EXPLAIN[1:])
    model = cali.load("model.cali")
    chances = model.explain(plant().frame[model.columns_]).p_measurement.to_numpy()
    middle = float(np.median(chances[chances > 0.5]))
    n_applied = []
    for threshold in (0, middle):
        result = run("explain", "plant.csv", "--model", "model.cali", f"--repair-from={threshold}")
        found = pd.read_csv("cali-report/findings.csv")
        errors, applied = found[found["kind"] == "measurement"], found[found["applied"]]
        changed = (as_text("cali-report/repaired.csv") != as_text("plant.csv")).stack()
        assert set(changed.index[changed]) == set(zip(applied.row - 2, applied.column, strict=True))
        assert errors["repaired"].notna().all()
        assert f"{len(applied)} repaired, {len(errors) - len(applied) or 'none'} " in result.stdout
        n_applied.append(len(applied))
    assert len(errors) == n_applied[0] > n_applied[1] == (chances >= middle).sum() > 0
    assert list(found.columns[-4:]) == ["p_measurement", "p_mechanistic", "applied", "how"]


def test_a_trusted_column_is_never_overwritten_also_under_a_saved_model():
    run("fit", *EXPLAIN[1:], "--trusted", "temperature,batch")
    result = run(*EXPLAIN, "--trusted", "temperature", "--csv", "--out", "report")
    found = as_text(io.StringIO(result.stdout))
    assert set(found.query("column == 'temperature'")["kind"]) == {"mechanistic"}
    assert as_text("report/repaired.csv")["temperature"].equals(as_text("plant.csv")["temperature"])
    saved = run("explain", "plant.csv", "--model", "model.cali", "--csv", "--out", "saved")
    assert saved.stdout == result.stdout
    assert 'id="trusted"' in Path("saved/report.html").read_text(encoding="utf-8")


def test_a_saved_model_of_the_papers_method_takes_no_threshold():
    run("fit", *EXPLAIN[1:], "--method", "cali")
    result = run("explain", "plant.csv", "--model", "model.cali", "--repair-from", "0", code=2)
    assert "fit model.cali without --method cali" in result.stderr


def test_a_code_for_missing_is_named_once_and_keeps_its_spelling(monkeypatch):
    table = as_text("plant.csv")
    table.loc[::20, "pressure"] = "-999"
    table.loc[::40, "pressure"] = "-999.000"
    table.to_csv("plant.csv", index=False)
    checked = Mock(wraps=checks.find_concerns)
    monkeypatch.setattr(checks, "find_concerns", checked)
    result = run(*EXPLAIN, "--repair-from", "0")
    named = "-999 (50 cells in pressure) is taken"
    assert result.stderr.count(f"Warning: {named}") == checked.call_count == 1
    assert Path("cali-report/report.html").read_text(encoding="utf-8").count(named) == 1
    assert as_text("cali-report/repaired.csv")["pressure"][::20].equals(table["pressure"][::20])


def test_the_summary_says_what_settles_a_direction(chain):
    result = cali.explain(chain, [("a", "b"), ("b", "c"), ("c", "d")])
    graph = result.graph.copy()
    nx.set_edge_attributes(graph, {e: e == ("c", "d") for e in graph.edges}, "firm")
    graph.nodes["b"]["may_be_sink"] = True
    kinds = result.kinds.mask(result.flagged, "undetermined")
    text = " ".join(" ".join(summary(replace(result, graph=graph, kinds=kinds))).split())
    assert "nothing depends on the column (undetermined) in d (1)" in text
    assert "open (undetermined) in b (2) a fit with --graph, --require or --order" in text
    assert "depend on it do not tell" in " ".join(summary(replace(result, kinds=kinds)))
    assert "1 of its 3 edges" in graph_caveat(graph)


def test_discover_obeys_what_is_known():
    known = ("--require", "shift -> feed_rate", "--forbid", "temperature->pressure")
    run("discover", "plant.csv", "--out", "graph.dot", *known)
    edges = read_graph("graph.dot").edges
    assert ("shift", "feed_rate") in edges
    assert ("temperature", "pressure") not in edges
    Path("printed.dot").write_text(run("discover", "plant.csv", *known).stdout)
    assert read_graph("printed.dot").edges == edges


def test_a_users_text_stays_text():
    names = {"pressure": "=1+1", "started": "[/bold]\x1b[2J", "temperature": "[red]t\x1b[1m"}
    plant().frame.rename(columns=names).to_csv("odd.csv", index=False)
    result = run("explain", "odd.csv", "--out", "report")
    assert "\x1b" not in result.output
    assert r"[red]t\x1b[1m" in result.stdout
    assert "apostrophe" in result.stderr
    assert "'=1+1" in as_text("report/repaired.csv")
    assert "'=1+1" in set(as_text("report/findings.csv")["column"])


MISTAKES = {
    "Did you mean 'plant.csv'": ["explain", "plants.csv"],
    "is a folder": ["explain", "."],
    "absent.dot": ["explain", "plant.csv", "--graph", "absent.dot"],
    "plant.dot": ["explain", "plant.csv", "--model", "plant.dot"],
    "not a folder": [*EXPLAIN, "--out", "plant.csv/report"],
    "Did you mean 'pressure'": ["explain", "plant.csv", "--columns", "output,presure"],
    "The graph has 'output'": [*EXPLAIN, "--exclude", "output"],
    "settled by the saved model": [*EXPLAIN, "--model", "m.cali"],
    "guides the learning": [*EXPLAIN, "--order", "output"],
    "'cause->effect'": ["explain", "plant.csv", "--require", "output"],
    "--forbid names 'x'": ["explain", "plant.csv", "--forbid", "x->output"],
    "only numbers": ["explain", "plant.csv", "--method", "cali", "--columns", "shift,output"],
    "from 0 to 1, not 90": [*EXPLAIN, "--repair-from", "90"],
    "from 0 to 1, not nan": [*EXPLAIN, "--repair-from", "nan"],
    "--repair-from needs probabilities": [*EXPLAIN, "--method", "cali", "--repair-from", "0"],
    "--trusted is not part": ["fit", "plant.csv", "--method", "cali", "--trusted", "output"],
    "--trusted is settled": ["explain", "plant.csv", "--model", "m.cali", "--trusted", "output"],
    "not a column. Did you mean 'output'": [*EXPLAIN, "--trusted", "outpt"],
    "--threads": [*EXPLAIN, "--threads", "0"],
    "--header-line takes": [*EXPLAIN, "--header-line", "9" * 30],
    "is unknown": [*EXPLAIN, "--encoding", "base64"],
    "End its name in": ["discover", "plant.csv", "--out", "graph.png"],
    "would replace the input": ["fit", "plant.csv", "--out", "new/../plant.csv"],
    "--force": ["example", "--seed", "1"],
}


@pytest.mark.parametrize("message", MISTAKES)
def test_mistakes_are_named_before_the_slow_work(message, no_fit):
    before = files()
    result = run(*MISTAKES[message], code=2)
    assert message in result.stderr
    assert not result.stdout
    assert files() == before


@pytest.mark.parametrize("link", [os.link, os.symlink, os.rename])
def test_the_input_is_never_replaced(link, no_fit):
    Path("report").mkdir()
    link(Path("plant.csv").absolute(), "report/repaired.csv")
    data = "report/repaired.csv" if link is os.rename else "plant.csv"
    assert "would replace the input" in run("explain", data, "--out", "report", code=2).stderr


def test_an_edited_graph_is_kept_and_a_failed_run_changes_nothing(monkeypatch):
    Path("report").mkdir()
    Path("report/graph.dot").write_text(edited := "digraph { pressure -> output } // mine")
    again = ("explain", "plant.csv", "--graph", "report/graph.dot", "--out", "report")
    run(*again)
    assert Path("report/graph.dot").read_text() == edited

    def fail(*_):
        warnings.warn("the disk is filling", stacklevel=1)
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(commands, "write_repaired", fail)
    before = files()
    messages = run(*again, "--columns", "pressure,output,temperature", code=2).stderr
    assert "Warning: the disk is filling\n" in messages
    assert "No space left" in messages
    assert "earlier run" in messages
    assert files() == before


def test_help_loads_no_numerical_library():
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], "explain", "--help"]
    done = subprocess.run(command, env=ENVIRONMENT, capture_output=True, text=True, check=True)
    assert "--skip-ragged" in done.stdout
    assert not any(name in done.stderr for name in ("numpy", "pandas", "pyarrow"))
    assert run("--version").stdout.startswith("cali 0.")


@pytest.mark.skipif(sys.platform == "win32", reason="POSIX signals")
@pytest.mark.parametrize("code", [130, 141])
def test_ctrl_c_and_a_closed_pipe_are_quiet(code):
    with subprocess.Popen(
        [*COMMAND, "discover", "/dev/stdin"],
        env=ENVIRONMENT,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        **dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE),
    ) as process:
        assert b"Reading" in process.stderr.readline()
        process.stdout.close()
        if code == 130:
            process.send_signal(signal.SIGINT)
        else:
            process.stdin.write(Path("plant.csv").read_bytes())
        process.stdin.close()
        messages = process.stderr.read()
    assert process.returncode == code
    assert b"Error" not in messages
    assert b"Traceback" not in messages
