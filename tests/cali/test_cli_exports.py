"""The command on several files and on other formats, and what it leaves in its folder."""

from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

from cali.cli import app
from cali.example import plant_log


def run(*arguments):
    result = CliRunner().invoke(app, arguments, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result


def explain(*arguments):
    return run("explain", *arguments, "--repair-from", "0", "--out", "out")


def given_back():
    found = (path.relative_to("out").as_posix() for path in Path("out").rglob("*"))
    return {name for name in found if name.startswith(("repaired", "."))} - {"repaired.csv"}


@pytest.fixture(autouse=True)
def log(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    log = plant_log().frame[:400].iloc[:, :5]
    log.loc[200, "temperature"] += 40
    log[:210].to_csv("b.csv", index=False)
    log[190:].to_csv("a.csv", index=False)
    return log


def test_findings_name_their_file_and_each_copy_is_repaired():
    explain("a.csv", "b*.csv")
    found = pd.read_csv("out/findings.csv").iloc[0]
    assert (found["file"], found["row"], found["column"]) == ("a.csv", 12, "temperature")
    assert pd.read_csv("out/episodes.csv")["file"][0] == "a.csv"
    for name, row in (("repaired.csv", 200), ("repaired/a.csv", 10), ("repaired/b.csv", 200)):
        assert pd.read_csv(f"out/{name}")["temperature"][row] == found["repaired"]


def test_earlier_files_go_unless_they_are_inputs_or_were_changed(log):
    explain("?.csv")
    written = Path("out/repaired/a.csv").read_bytes()
    assert "was not written" in explain("out/repaired/*.csv").stderr
    assert Path("out/repaired/a.csv").read_bytes() == written
    long = log.melt("time", var_name="tag")
    long.to_json("log.ndjson", orient="records", lines=True, date_format="iso")
    explain("log.ndjson", "--reference", "?.csv", "--not-healthy")
    assert given_back() == {"repaired.ndjson", ".cali-written.json"}
    repaired = pd.read_json("out/repaired.ndjson", lines=True)["value"]
    assert repaired.tolist() == pytest.approx(pd.read_csv("out/repaired.csv")["value"].tolist())
    assert (repaired - long["value"]).min() < -30
    Path("out/repaired.ndjson").write_text("mine")
    explain("b.csv")
    assert given_back() == {"repaired.ndjson"}


def test_a_reference_that_the_shell_has_expanded_is_pointed_out():
    Path("b2.csv").write_bytes(Path("b.csv").read_bytes())
    assert (
        "like the reference: 'b2.csv'" in explain("a.csv", "--reference", "b.csv", "b2.csv").stderr
    )
