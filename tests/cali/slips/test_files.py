"""Slips on their way through files, saved models, Dask and the report."""

from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

import cali
from cali.cli import app
from cali.cluster import explain_partitions

DATES = ["placed", "sent"]
FORMATS = {
    "csv": (pd.DataFrame.to_csv, lambda path: pd.read_csv(path, parse_dates=DATES)),
    "xlsx": (pd.DataFrame.to_excel, pd.read_excel),
    "parquet": (pd.DataFrame.to_parquet, pd.read_parquet),
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*arguments):
    result = CliRunner().invoke(app, list(arguments), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


@pytest.mark.parametrize("suffix", FORMATS)
def test_the_command_restores_the_file_and_says_how(orders, spoiled_orders, suffix):
    write, read = FORMATS[suffix]
    write(spoiled_orders, f"orders.{suffix}", index=False)
    summary = run("explain", f"orders.{suffix}", "--out", "out")
    pd.testing.assert_frame_equal(read(f"out/repaired.{suffix}"), orders, check_dtype=False)
    hows = pd.read_csv("out/findings.csv").how.value_counts().to_dict()
    assert hows == {"power_of_ten": 3, "misspelling": 1, "day_and_month": 1}
    assert "in net: a slipped decimal point" in summary
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert "net = units × price" in page
    assert "units times price gives 379.2 exactly" in page


@pytest.mark.parametrize(
    "options", [("--model", "m.cali"), ("--reference", "clean.csv"), ("--graph", "first/graph.dot")]
)
def test_a_model_a_reference_or_the_written_graph_repair_alike(orders, spoiled_orders, options):
    orders.to_csv("clean.csv", index=False)
    spoiled_orders.to_csv("orders.csv", index=False)
    run("fit", "clean.csv", "--out", "m.cali")
    run("explain", "orders.csv", "--out", "first")
    run("explain", "orders.csv", *options, "--out", "second")
    assert pd.read_csv("second/repaired.csv").equals(pd.read_csv("clean.csv"))


def test_a_saved_model_keeps_all_that_it_learned(orders, spoiled_orders):
    model = cali.CALIPlus().fit(spoiled_orders)
    model.save("m.cali")
    loaded = cali.load("m.cali")
    assert loaded.relations_ == model.relations_
    assert loaded.explain(spoiled_orders).scores.equals(model.explain(spoiled_orders).scores)
    assert loaded.explain(spoiled_orders[:2]).repaired.equals(orders[:2])
    assert loaded.explain(spoiled_orders.drop(columns=DATES)).applied.sum().sum() == 4


def test_partitions_get_the_same_repairs(orders, spoiled_orders):
    dd = pytest.importorskip("dask.dataframe")
    model = cali.CALIPlus().fit(spoiled_orders)
    result = explain_partitions(model, dd.from_pandas(spoiled_orders, npartitions=3))
    pd.testing.assert_frame_equal(result.repaired.compute(), orders, check_dtype=False)


@pytest.mark.parametrize(("n_cells", "noted"), [(1, False), (0, True)])
def test_only_spellings_that_stay_apart_get_a_note(orders, n_cells, noted):
    orders.loc[: n_cells - 1, "goods"] = "FURNITURE"
    orders["unit"] = ["mA", "MA" if noted else "kA"] * (len(orders) // 2)
    orders.to_csv("orders.csv", index=False)
    said = CliRunner().invoke(app, ["explain", "orders.csv", "--out", "out"]).output
    assert "FURNITURE" not in Path("out/repaired.csv").read_text(encoding="utf-8")
    for text in (said, Path("out/report.html").read_text(encoding="utf-8")):
        assert " ".join(text.split()).count("count as different categories") == noted
