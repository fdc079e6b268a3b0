"""A log that comes row by row, or in partitions."""

import pickle

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from cali import CALITime, InputError
from cali.cluster import explain_partitions
from cali.series import reading


def test_the_monitor_uses_no_later_row_however_the_rows_come(model, faulty):
    at_once = model.monitor().update(faulty[560:640])
    monitor, bounds = model.monitor(), [560, 561, 599, 601, 601, 640]
    parts = [monitor.update(faulty[a:b]) for a, b in zip(bounds, bounds[1:], strict=False)]  # noqa: RUF007
    assert_frame_equal(pd.concat([part.scores for part in parts]), at_once.scores)
    assert (
        not at_once.flagged.loc[:599].any(axis=None) and at_once.flagged.loc[600:].any(axis=1).all()
    )
    assert (at_once.kinds.loc[605:, "flow"] == "measurement").all()


def test_the_monitor_keeps_a_fixed_number_of_rows_and_refuses_old_ones(model, station):
    log, monitor = station(seed=2), model.monitor()
    monitor.update(log[:220])
    size = len(pickle.dumps(monitor))
    with pytest.raises(InputError, match="older than those"):
        monitor.update(log[100:110])
    assert monitor.update(log[220:300]).episodes.empty
    assert len(pickle.dumps(monitor)) == size


@pytest.fixture
def fleet(station, faulty, edges, monkeypatch):
    """Two machines, with faults across the borders of small blocks and of the partitions."""
    monkeypatch.setattr(reading, "BLOCK", 325)
    monkeypatch.setattr(reading, "MARGIN", 200)
    log = pd.concat([faulty.assign(unit="A"), station(seed=3, leak=3).assign(unit="B")])
    log = log.sort_values("at", kind="stable").reset_index(drop=True)
    return CALITime(edges, time="at", series="unit").fit(log), log


@pytest.mark.parametrize("n_partitions", [1, 13])
def test_dask_gives_the_same_result(fleet, n_partitions):
    model, log = fleet
    expected = model.explain(log)
    result = explain_partitions(model, dd.from_pandas(log.assign(note=1), n_partitions))
    assert sorted(expected.episodes["series"]) == ["A", "B"] and expected.applied.any(axis=None)
    assert_frame_equal(result.collect_episodes(), expected.episodes, check_dtype=False)
    assert_frame_equal(result.collect_findings()[list(expected.findings)], expected.findings)
    assert_frame_equal(result.collect_repairs()[list(expected.repairs)], expected.repairs)
    assert_frame_equal(result.repaired.compute()[list(log)], expected.repaired, check_dtype=False)


@pytest.mark.parametrize("n_changed", [1500, 6000])
def test_dask_keeps_a_lasting_change_whole_and_a_fault_within_it_apart(
    station, edges, monkeypatch, n_changed
):
    """Both cross the border of a block. Of the longer change, no block sees all."""
    monkeypatch.setattr(reading, "BLOCK", 3000)
    model, log = CALITime(edges, time="at").fit(station(3000, seed=1)), station(7000)
    log.loc[7000 - n_changed :, "level"] += 3
    log.loc[5980:6029, "level"] += 9
    expected = model.explain(log).episodes
    found = explain_partitions(model, dd.from_pandas(log, 5)).collect_episodes()
    assert expected[["open", "event"]][:2].values.tolist() == [[True, 0], [False, 1]]
    rough = ["size", "probability"] if n_changed > reading.MARGIN else []
    assert_frame_equal(found.drop(columns=rough), expected.drop(columns=rough), check_dtype=False)
    assert_frame_equal(found[rough], expected[rough], rtol=0.1)


def test_parquet_logs_are_read_and_must_be_sorted(fleet, tmp_path):
    model, log = fleet
    log.to_parquet(tmp_path / "log.parquet", row_group_size=500)
    explain_partitions(model, tmp_path / "log.parquet", partition_rows=500).write_repaired(
        tmp_path / "out"
    )
    np.testing.assert_array_equal(
        pd.read_parquet(tmp_path / "out")["flow"], model.explain(log).repaired["flow"]
    )
    with pytest.raises(InputError, match="not in time order"):
        explain_partitions(model, dd.from_pandas(log[::-1].reset_index(), 2)).collect_episodes()
