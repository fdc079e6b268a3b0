"""The folder of results holds one run, and nothing of the user's is lost in it."""

from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from typer.testing import CliRunner

from cali.cli import app
from cali.example import plant, plant_log

TABLE = ("--columns", "temperature,pressure,output", "--repair-from", "0")
WORKBOOK = Path("out/repaired.xlsx")


def explain(*arguments, code=0):
    result = CliRunner().invoke(
        app, ["explain", *arguments, "--out", "out"], catch_exceptions=False
    )
    assert result.exit_code == code, result.output
    return result


def files():
    return {path.name: path.read_bytes() for path in Path("out").iterdir()}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plant().frame[:400].to_excel("plant.xlsx", index=False)
    plant().frame[400:].to_csv("plant.csv", index=False)


@pytest.mark.parametrize("form", ["table", "log", "long export"])
def test_a_workbook_comes_back_with_its_repairs_marked(form):
    if form != "table":
        log = plant_log().frame[:400].iloc[:, :5]
        log.loc[200, "temperature"] += 40
        log = log if form == "log" else log.melt("time", var_name="tag")
        log.to_excel("plant.xlsx", index=False)
    result = explain("plant.xlsx", *(TABLE if form == "table" else TABLE[2:]))
    assert str(WORKBOOK) in result.stdout
    pd.testing.assert_frame_equal(
        pd.read_excel(WORKBOOK, engine="openpyxl"), pd.read_csv("out/repaired.csv")
    )
    cells = (cell for row in openpyxl.load_workbook(WORKBOOK).active for cell in row)
    marked = sorted((cell.row, cell.value) for cell in cells if cell.fill.patternType)
    applied = pd.read_csv("out/findings.csv").query("applied")
    assert marked == sorted(zip(applied["row"], applied["repaired"], strict=True)) != []


def test_a_file_that_is_open_elsewhere_leaves_the_earlier_run_whole(monkeypatch):
    def replace(source, target, usual=Path.replace):
        if "repaired.csv" in (source.name, target.name):
            raise PermissionError(13, "Permission denied")
        return usual(source, target)

    explain("plant.xlsx", *TABLE)
    before = files()
    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", replace)
        messages = explain("plant.csv", *TABLE, code=2).stderr
    assert f"Cannot replace {Path('out/repaired.csv')}" in messages and "earlier run" in messages
    assert files() == before
    explain("plant.csv", *TABLE)
    assert set(files()) == set(before) - {WORKBOOK.name}


def test_an_input_or_an_edited_workbook_is_neither_replaced_nor_removed():
    explain("plant.xlsx", *TABLE)
    ours = WORKBOOK.read_bytes()
    assert "was not written" in explain(str(WORKBOOK), *TABLE).stderr
    explain("plant.csv", *TABLE, "--reference", str(WORKBOOK))
    assert WORKBOOK.read_bytes() == ours

    openpyxl.load_workbook(WORKBOOK).save(WORKBOOK)
    edited = WORKBOOK.read_bytes()
    assert "was not written" in explain("plant.xlsx", *TABLE).stderr
    explain("plant.csv", *TABLE)
    assert WORKBOOK.read_bytes() == edited
