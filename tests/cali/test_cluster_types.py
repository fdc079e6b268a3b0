"""A repaired Parquet folder has the input's types, and its other values exactly."""

import decimal

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import cali
from cali.cluster import explain_partitions

N = 400


@pytest.fixture(scope="module")
def frame():
    noise = np.random.default_rng(0).normal(size=(N, 3)) * [100, 30, 30]
    table = pd.DataFrame(noise.cumsum(axis=1), columns=list("abc")).round()
    table.loc[[7, 299], "b"] += 900
    return table


@pytest.fixture(scope="module")
def model(frame):
    return cali.CALIPlus([("a", "b"), ("b", "c")]).fit(frame)


@pytest.mark.parametrize("statistics", [True, False])
@pytest.mark.parametrize("kind", [pa.int16(), pa.duration("s"), pa.decimal128(22, 2)], ids=str)
def test_parquet_comes_back_with_its_schema(model, frame, tmp_path, statistics, kind):
    later = [None] * (N // 2)
    table = pa.Table.from_pandas(frame.assign(month=pd.period_range("2000", periods=N, freq="M")))
    table = table.set_column(1, "b", pa.array([None, *frame["b"][1:].astype(int)]).cast(kind))
    extra = {
        "key": pa.array([*later, *range(2**60, 2**60 + N // 2)]),
        "note": pa.array(later + ["x"] * (N // 2), pa.large_string()),
        "price": pa.array([decimal.Decimal("1.50")] * N, pa.decimal128(9, 2)),
        "shift": pa.array(["day", "night"] * (N // 2)).dictionary_encode(),
        "place": pa.array([{"x": 1, "tags": ["y"]}] * N),
    }
    for name, column in extra.items():
        table = table.append_column(name, column)
    table = table.replace_schema_metadata()
    pq.write_table(table, tmp_path / "t.parquet", row_group_size=100, write_statistics=statistics)
    result = explain_partitions(model, tmp_path / "t.parquet", ids=["key"], partition_rows=100)
    result.write_repaired(tmp_path / "out")
    before, after = pq.read_table(tmp_path / "t.parquet"), pq.read_table(tmp_path / "out")
    assert after.schema.equals(before.schema)
    assert after.drop_columns("b").equals(before.drop_columns("b"))
    pairs = zip(before["b"].to_pylist(), after["b"].to_pylist(), strict=True)
    assert [row for row, (old, new) in enumerate(pairs) if old != new] == [7, 299]
    assert result.collect_findings()["key"].dropna().tolist() == [2**60 + 99]


def test_a_column_that_is_blank_in_the_first_partition_stays_readable(model, frame, tmp_path):
    notes = pd.Series([None] * (N // 2) + ["x"] * (N // 2), dtype=object)
    parts = np.array_split(np.arange(N), 2)
    table = dd.from_map(lambda rows: frame.assign(note=notes).iloc[rows], parts)
    table = table.assign(note=table["note"].astype(object).map(_plain, meta=("note", object)))
    explain_partitions(model, table).write_repaired(tmp_path / "out")
    assert pq.read_table(tmp_path / "out")["note"].to_pylist() == notes.tolist()


def _plain(value):
    return value if isinstance(value, str) else None
