import json
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

import cali
from cali.cli import app


def run(*words, code=0):
    result = CliRunner().invoke(app, list(words), catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result


def explain(*words, data="table.csv", code=0):
    model = "table.cali" if data == "table.csv" else "log.cali"
    return run("explain", data, "--model", model, *words, code=code)


def read(name, folder="cali-report"):
    return pd.read_csv(f"{folder}/{name}.csv", dtype={"id": str})


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch, spoiled, model, pump, log_model):
    monkeypatch.chdir(tmp_path)
    spoiled.to_csv("table.csv", index=False)
    pump.to_csv("log.csv", index=False)
    model.save("table.cali")
    log_model.save("log.cali")


def german(table, path):
    table.to_csv(
        path, sep=";", decimal=",", index=False, encoding="utf-8-sig", lineterminator="\r\n"
    )


SAVES = {
    "plain.csv": lambda table, path: table.to_csv(path, index=False),
    "german.csv": german,
    "book.xlsx": lambda table, path: table.to_excel(path, index=False),
}


@pytest.fixture
def answered():
    explain()
    found = read("findings").set_index("row")
    found["Verdict"] = pd.Series({12: "Fine ", 22: "wrong", 32: "WRONG"})
    found["value"] = pd.Series({32: 49.125})
    return found.reset_index().assign(id=lambda it: it["id"].astype(int)).sort_values("column")


@pytest.mark.parametrize("name", SAVES)
def test_findings_come_back_as_verdicts_from_a_spreadsheet(name, answered, spoiled):
    SAVES[name](answered, name)
    assert "not applied" not in explain("--verdicts", name).output
    repaired = read("repaired")
    assert repaired.loc[10, "b"] == spoiled.loc[10, "b"] and repaired.loc[30, "d"] == 49.125
    assert repaired.loc[20, "b"] != spoiled.loc[20, "b"]


@pytest.mark.parametrize("ids", [True, False])
def test_the_commands_findings_serve_in_python_too(answered, spoiled, model, ids):
    answered.drop(columns=[] if ids else ["id"]).to_csv("verdicts.csv", index=False)
    result = model.explain(spoiled, "verdicts.csv")
    assert result.kinds.loc[10, "b"] == "clean" and result.repaired.loc[30, "d"] == 49.125


def test_a_header_alone_holds_no_verdicts_but_an_empty_file_is_refused(answered):
    answered.head(0).to_csv("verdicts.csv", index=False)
    explain("--verdicts", "verdicts.csv")
    Path("verdicts.csv").write_text("")
    assert "The file is empty" in explain("--verdicts", "verdicts.csv", code=2).stderr


def test_a_changed_cell_is_named(answered, spoiled):
    answered.to_csv("verdicts.csv", index=False)
    spoiled.assign(b=spoiled["b"].mask(spoiled.index == 10, 70)).to_csv("table.csv", index=False)
    assert "'b', row 12 (it was" in explain("--verdicts", "verdicts.csv").stderr
    assert read("repaired").loc[10, "b"] < 60


def test_verdicts_typed_into_the_results_are_not_overwritten(answered):
    answered.to_csv("cali-report/findings.csv", index=False)
    assert "holds your verdicts" in explain(code=2).stderr
    assert "Verdict" in read("findings")


def test_fit_saves_what_it_learned_and_leaves_the_old_model(answered, spoiled):
    answered.to_csv("verdicts.csv", index=False)
    old, words = Path("table.cali").read_bytes(), ("fit", "table.csv", "--model", "table.cali")
    assert "3 verdicts" in run(*words, "--verdicts", "verdicts.csv").stderr
    result = cali.load("model.cali").explain(spoiled)
    assert result.kinds.loc[10, "b"] == "clean" and result.repaired.loc[30, "d"] == 49.125
    assert "--verdicts" in run(*words, code=2).stderr
    run(*words, "--verdicts", "verdicts.csv", "--out", "table.cali", code=2)
    assert Path("table.cali").read_bytes() == old


def test_the_papers_method_takes_no_verdicts():
    words = ("explain", "table.csv", "--method", "cali", "--verdicts", "table.csv")
    assert "paper's method" in run(*words, code=2).stderr


@pytest.mark.parametrize("layout", ["%Y-%m-%d %H:%M:%S", "%d.%m.%Y %H:%M", "%m/%d/%Y %I:%M %p"])
def test_episodes_come_back_with_their_times_retyped(layout, pump, log_model):
    explain(data="log.csv")
    found = read("episodes").assign(verdict="real")
    for end in ("start", "end"):
        found[end] = pd.to_datetime(found[end]).dt.strftime(layout)
    german(found, "verdicts.csv")
    explain("--verdicts", "verdicts.csv", data="log.csv")
    assert read("episodes")[["kind", "first_row", "rows"]].to_numpy().tolist() == [
        ["mechanistic", 905, 40]
    ]
    assert log_model.explain(pump, "verdicts.csv").repaired.equals(pump)
    pump.assign(temp=pump["temp"] + (pump.index == 920)).to_csv("log.csv", index=False)
    assert "readings have changed" in explain("--verdicts", "verdicts.csv", data="log.csv").stderr
    assert read("episodes")["kind"].tolist() == ["measurement"]


@pytest.mark.parametrize(
    ("kinds", "code"),
    [("measurement", 3), ("any", 3), ("mechanistic", 0), ("mechanistic,measurement", 3), ("x", 2)],
)
def test_fail_on_sets_the_exit_status_and_still_writes(kinds, code):
    explain("--fail-on", kinds, data="log.csv", code=code)
    assert Path("cali-report/repaired.csv").exists() == (code != 2)


def test_the_summary_in_json():
    summary = json.loads(explain("--json", "--fail-on", "any", data="log.csv", code=3).stdout)
    assert summary["kinds"] == {"measurement": 40, "mechanistic": 0, "undetermined": 0}
    assert (summary["repaired"], summary["failed"], summary["files"]) == (40, True, [])
    assert summary["episodes"][0]["start"] == "2025-03-04T02:30:30"
    summary = json.loads(explain("--json", "--out", "out").stdout)
    assert summary["findings"] == len(read("findings", "out")) and summary["episodes"] is None
    assert sorted(summary["files"]) == sorted(map(str, Path("out").iterdir()))
    assert "standard output" in explain("--json", "--csv", code=2).stderr


def test_a_verdict_names_its_line_in_one_of_several_files(pump):
    pump[:700].to_csv("a.csv", index=False)
    pump[700:].to_csv("b.csv", index=False)
    Path("verdicts.csv").write_text("row,file,column,verdict,value\n10,b.csv,flow,wrong,51.125\n")
    run("explain", "a.csv", "b.csv", "--model", "log.cali", "--verdicts", "verdicts.csv")
    assert read("repaired").query("flow == 51.125").index.tolist() == [708]
    assert read("repaired/b")["flow"][8] == 51.125
