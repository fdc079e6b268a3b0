"""Parquet keeps its types on the way in and on the way out."""

import decimal

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
from typer.testing import CliRunner

from cali.cli.app import app
from cali.io import read_table

N, WRONG = 400, [7, 299]
TYPES = {
    "int32": lambda b: b.astype("int32"),
    "duration": lambda b: pd.to_timedelta(b, unit="ms"),
    "decimal": lambda b: b.map(lambda value: decimal.Decimal(value).scaleb(-2)),
    "text": lambda b: b.map("{} kg".format),
}


@pytest.fixture(scope="module")
def frame():
    rng = np.random.default_rng(0)
    noise = rng.normal(size=(N, 3)) * [100, 30, 30]
    table = pd.DataFrame(1000 + noise.cumsum(axis=1), columns=list("abc")).round().astype(int)
    table.loc[WRONG, "b"] += 900
    return table.assign(
        line=pd.Categorical(rng.choice([10, 20, 30], N)),
        shift=pd.Categorical(rng.choice(["night", "day"], N), ["night", "off", "day"], True),
        year=pd.PeriodIndex(rng.choice(["2023", "2024"], N), freq="Y"),
        order_id=pd.array([None, *(2**62 + 3 * np.arange(N - 1)).tolist()], "Int64"),
    ).set_axis(pd.Index([f"row{k}" for k in range(N)], name="name"))


def explain(folder, name, *options):
    (folder / "g.txt").write_text("a -> b\nb -> c\n")
    line = ["explain", folder / name, "--graph", folder / "g.txt", "--out", folder / "out"]
    result = CliRunner().invoke(app, [*map(str, line), *options])
    assert result.exit_code == 0, result.output
    return result


def test_categories_periods_and_durations_are_read_as_such(frame, tmp_path):
    frame.assign(b=TYPES["duration"](frame["b"])).to_parquet(tmp_path / "t.parquet")
    table = read_table(tmp_path / "t.parquet")
    assert set(table.frame["line"].cat.categories) == {"10", "20", "30"}
    assert np.allclose(table.frame["b"], frame["b"] / 1000)
    assert table.carried["year"] == "dates or times"
    assert table.text("year", np.arange(N)) == frame["year"].astype(str).tolist()


@pytest.mark.parametrize("kind", TYPES)
def test_only_the_repaired_cells_differ(frame, tmp_path, kind):
    given = frame.assign(b=TYPES[kind](frame["b"]))
    given.to_parquet(tmp_path / "t.parquet", row_group_size=150)
    explain(tmp_path, "t.parquet")
    paths = tmp_path / "t.parquet", tmp_path / "out" / "repaired.parquet"
    assert pq.read_schema(paths[1]).equals(pq.read_schema(paths[0]))
    before, after = map(pd.read_parquet, paths)
    pd.testing.assert_frame_equal(after.drop(columns="b"), before.drop(columns="b"))
    assert np.flatnonzero(after["b"] != before["b"]).tolist() == WRONG
    as_csv = read_table(tmp_path / "out" / "repaired.csv").frame["b"]
    assert np.array_equal(read_table(paths[1]).frame["b"], as_csv)


def test_a_later_run_removes_its_own_file_but_not_the_users_copy(frame, tmp_path):
    frame.to_parquet(tmp_path / "t.parquet")
    frame.to_csv(tmp_path / "t.csv")
    repaired = tmp_path / "out" / "repaired.parquet"
    explain(tmp_path, "t.parquet")
    edited = pq.read_table(repaired)
    explain(tmp_path, "t.csv")
    assert not repaired.exists()
    pq.write_table(edited, repaired)
    explain(tmp_path, "t.csv")
    assert repaired.exists()


def test_the_command_analyses_an_id_that_it_is_told_to(frame, tmp_path):
    frame[["a", "b"]].assign(id=np.arange(N)).to_csv(tmp_path / "t.csv", index=False)
    line = ["explain", str(tmp_path / "t.csv"), "--columns", "a,b,id", "--out", str(tmp_path)]
    assert CliRunner().invoke(app, line).exit_code == 0
    assert "id" in (tmp_path / "graph.dot").read_text()
