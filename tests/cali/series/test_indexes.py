"""Logs whose time is in the index, and other forms that a program holds them in."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import cali
from cali.errors import InputError

N, FAULT = 700, slice(400, 440)
MINUTES = pd.date_range("2025-03-03", periods=N, freq="min")
SINCE = MINUTES - MINUTES[0]


def pump(index=None, seed=0):
    rng = np.random.default_rng(seed)
    flow = 50 + 4 * np.sin(np.arange(N) / 11) + rng.normal(0, 0.3, N)
    values = flow[:, None] * [1, 0.6, 0.3] + rng.normal(0, 0.15, (N, 3))
    values[FAULT, 2] += 8
    return pd.DataFrame(values.round(2), index, ["flow", "power", "temp"])


def found(result):
    return result.episodes[["column", "start", "end"]].to_numpy().tolist()


@pytest.mark.parametrize(
    "index",
    [MINUTES, MINUTES.tz_localize("Europe/Oslo").rename("at"), MINUTES.to_period(), SINCE],
    ids=["dates", "zoned", "periods", "durations"],
)
def test_the_index_is_the_time_also_newest_first(index, tmp_path):
    log = pump(index)[::-1]
    cali.CALITime().fit(log).save(tmp_path / "model")
    result = cali.load(tmp_path / "model").explain(log)
    assert found(result) == [["temp", index[400], index[439]]]
    assert result.repaired.index.equals(log.index) and list(result.repaired) == list(log)
    assert set(log.index[(result.repaired != log).any(axis=1)]) == set(index[FAULT])
    assert "1 event" in result._repr_html_()


@pytest.mark.parametrize("names", [["pump", "at"], [None, None]])
def test_a_multiindex_gives_the_series_and_the_time(names):
    log = pd.concat({"a": pump(MINUTES), "b": pump(MINUTES, 1) + 20}, names=names)
    log = log.swaplevel().sort_index(ascending=False)
    result = cali.CALITime().fit(log).explain(log)
    assert sorted(result.episodes["series"]) == ["a", "b"]
    assert found(result) == [["temp", MINUTES[400], MINUTES[439]]] * 2
    assert result.repaired.index.equals(log.index)


def test_time_may_name_a_level_of_numbers():
    log = pump(pd.Index(np.arange(N) * 0.5, name="t"))[::-1]
    assert found(cali.explain(log, time="t")) == [["temp", 200, 219.5]]
    with pytest.raises(InputError, match="no column 'at'"):
        cali.explain(log, time="at")


def test_a_column_and_an_index_stand_for_each_other_in_the_monitor():
    log = pump(MINUTES.rename("at"))
    for fitted, live in ((log, log.reset_index()), (log.reset_index(), log.rename_axis(None))):
        model = cali.CALITime(time="at").fit(fitted[:350])
        result = model.monitor().update(live[350:450][::-1])
        assert result.flagged["temp"].to_numpy()[10:50].mean() > 0.8
        assert list(result.repaired) == list(live)
        assert list(model.feature_names_in_) == list(fitted)


def test_rows_are_in_order_where_the_model_or_the_rows_have_no_time():
    untimed, timed = (cali.CALITime().fit(pump(index)[:350]) for index in (None, MINUTES))
    assert found(untimed.explain(pump(MINUTES[::-1]))) == [["temp", MINUTES[299], MINUTES[260]]]
    assert found(timed.explain(pump().to_numpy())) == [["temp", 400, 439]]
    monitor = timed.monitor()
    monitor.update(pump(MINUTES)[350:390])
    assert monitor.update(pump()[390:420]).flagged["temp"].loc[400:].all()


@pytest.mark.parametrize("name", ["temp", None])
def test_a_series_is_a_log_of_one_column(name):
    temp = pump(MINUTES)["temp"].rename(name)[::-1]
    result = cali.explain(temp)
    assert result.flagged.loc[MINUTES[FAULT]].to_numpy().mean() > 0.8
    pd.testing.assert_series_equal(result.repaired[:200], temp[:200])
    assert isinstance(cali.CALITime().fit_transform(temp), pd.Series)


def test_dask_finds_the_time_in_the_index():
    import dask.dataframe as dd

    from cali.cluster import explain_partitions

    model = cali.CALITime().fit(pump(MINUTES)[:350])
    for log in (pump(MINUTES), pump()):
        parts = explain_partitions(model, dd.from_pandas(log, npartitions=2))
        assert set(parts.collect_findings()["row"]) == set(log.index[FAULT])


def test_polars_types_that_arrow_lacks():
    log = pl.from_pandas(pump()).with_columns(
        (pl.col("temp") * 100).round().cast(pl.Int128),
        id=pl.Series([2**100 + k for k in range(N)], dtype=pl.Int128),
        owner=pl.Series([object() for _ in range(N)], dtype=pl.Object),
        at=pl.Series(SINCE.to_numpy()),
    )
    result = cali.explain(log, time="at")
    assert found(result) == [["temp", SINCE[400], SINCE[439]]]
    assert set(result.carried) == {"id", "owner"} and result.repaired.schema == log.schema
    assert 700 < (log["temp"] - result.repaired["temp"])[FAULT].min() < 900


@pytest.mark.parametrize("dtype", [pd.ArrowDtype(pa.duration("ms")), object])
def test_durations_of_any_type_are_a_time(dtype):
    result = cali.explain(pump().assign(at=pd.Series(SINCE).astype(dtype))[::-1], time="at")
    assert found(result) == [["temp", SINCE[400], SINCE[439]]]
    assert "1 event" in result._repr_html_()
