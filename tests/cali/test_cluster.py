import copy
import os
import pickle
import signal
import subprocess
import sys

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import psutil
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from distributed import Client, LocalCluster
from pandas.testing import assert_frame_equal

from cali import CALI, CALIPlus, InputError
from cali.cluster import explain_partitions

NUMBERS = ["a", "b", "c"]
COLUMNS = [*NUMBERS, "shift", "alarm"]
CHAIN = [("a", "b"), ("b", "c")]


@pytest.fixture(scope="module")
def frame():
    rng = np.random.default_rng(1000)
    night = rng.random(600) < 0.5
    values = rng.normal(size=(600, 3)).cumsum(axis=1) + 20 * night[:, None]
    table = pd.DataFrame(values, columns=NUMBERS)
    table["shift"] = pd.Categorical(np.where(night, "night", "day"))
    table["alarm"] = rng.random(600) < 0.3
    table.loc[10::45, "b"] += 12
    table.loc[[20, 320], "shift"] = np.where(night[[20, 320]], "day", "night")
    table.iloc[[250, 590]] = table.iloc[[10, 10]]  # equal scores in different partitions
    return table.assign(ticket=[f"T{i}" for i in range(600)])


@pytest.fixture(scope="module")
def model(frame):
    return CALIPlus([*CHAIN, ("shift", "a")]).fit(frame[COLUMNS])


@pytest.fixture
def folder(frame, tmp_path):
    """Three files, each with its own 0..n index; one has several row groups, and one no rows."""
    path = tmp_path / "table"
    path.mkdir()
    for name, rows in {"p": frame[:200], "q": frame[:0], "r": frame[200:]}.items():
        rows.reset_index(drop=True).to_parquet(path / f"{name}.parquet", row_group_size=50)
    return path


def assert_same_findings(found, model, table):
    expected = model.explain(table[model.columns_]).findings
    assert len(expected) > 5
    assert_frame_equal(found[expected.columns], expected, check_exact=True)


def test_parquet_findings_are_those_in_memory_and_say_where_their_rows_are(model, frame, folder):
    result = explain_partitions(model, folder, ids=["ticket"], partition_rows=100)
    found = result.collect_findings()
    assert_same_findings(found, model, pd.read_parquet(folder))
    assert {"b", "shift"} <= set(found.column)
    assert found.score.duplicated().any()
    assert found.ticket.tolist() == frame.ticket[found.row].tolist()
    for line in found.itertuples():
        assert pd.read_parquet(folder / line.source).ticket[line.position] == line.ticket
    assert result.repaired.map_partitions(len).compute().tolist() == [100] * 6


@pytest.mark.parametrize("index", [pd.RangeIndex(5, 1205, 2), pd.Index(np.arange(600) % 7 * 1.5)])
def test_one_file_keeps_its_index_across_row_groups_and_slices(
    model, frame, tmp_path, monkeypatch, index
):
    monkeypatch.setattr("cali.cluster.explaining.CELLS_AT_ONCE", 400)
    table = frame.set_axis(index)
    table.to_parquet(tmp_path / "one.parquet", row_group_size=200)
    result = explain_partitions(model, tmp_path / "one.parquet", ids="ticket", partition_rows=1)
    found = result.collect_findings()
    assert_same_findings(found, model, table)
    assert found.ticket.tolist() == frame.ticket[found.position].tolist()
    repaired = model.explain(table[COLUMNS]).repaired.assign(ticket=table.ticket)
    assert_frame_equal(result.repaired.compute(), repaired, check_exact=True)


@pytest.mark.parametrize("estimator", ["plus", "paper"])
def test_dask_partitions_may_be_empty_or_clean_and_repeat_labels(model, frame, estimator):
    model = model if estimator == "plus" else CALI(CHAIN).fit(frame[NUMBERS])
    pieces = [frame[a:b].reset_index(drop=True) for a, b in [(0, 0), (0, 2), (2, 300), (300, 600)]]
    result = explain_partitions(model, dd.from_map(lambda i: pieces[i], range(4)))
    found = result.collect_findings()
    assert_same_findings(found, model, pd.concat(pieces))
    assert set(found.source) == {2, 3}
    assert found.position.tolist() == found.row.tolist()
    lazy = result.findings.compute()
    assert lazy.dtypes.to_dict() == result.findings.dtypes.to_dict()
    ordered = lazy.sort_values("score", ascending=False, kind="stable", ignore_index=True)
    assert_frame_equal(ordered, found)


def test_repairs_say_which_are_applied(model, frame):
    table = frame[COLUMNS]
    chances = model.explain(table).p_measurement.to_numpy()
    strict = copy.copy(model).set_params(repair_from=float(np.median(chances[chances > 0.5])))
    result = explain_partitions(strict, dd.from_pandas(table, npartitions=3))
    found, in_memory = result.collect_repairs(), strict.explain(table).repairs
    assert_frame_equal(found[in_memory.columns], in_memory)
    assert (200 * found.source + found.position).tolist() == found.row.tolist()
    applied = found[found.applied]
    changed = (result.repaired.compute().astype(object) != table.astype(object)).stack()
    assert set(changed.index[changed]) == set(zip(applied.row, applied.column, strict=True))
    assert 0 < len(applied) < len(found)


def test_files_may_differ_in_types_and_sit_in_hive_folders(model, frame, tmp_path):
    whole = frame.assign(b=frame.b.round().astype("Int64"), serial=2**60 + frame.index)
    whole = whole.astype({"serial": "Int64"})
    whole.loc[599, ["b", "serial"]] = pd.NA
    for shift, rows in whole.groupby("shift"):
        (tmp_path / f"shift={shift}").mkdir()
        plain = pa.Table.from_pandas(rows.drop(columns="shift"), preserve_index=False)
        pq.write_table(plain.replace_schema_metadata(), tmp_path / f"shift={shift}" / "0.parquet")
    result, in_memory = explain_partitions(model, tmp_path), pd.read_parquet(tmp_path)
    assert_same_findings(result.collect_findings(), model, in_memory)
    repaired = result.repaired.compute()
    assert_frame_equal(repaired[NUMBERS], model.explain(in_memory[COLUMNS]).repaired[NUMBERS])
    assert sorted(repaired.serial.dropna()) == whole.serial.dropna().tolist()


def test_written_results_read_back(model, frame, folder, tmp_path):
    result = explain_partitions(model, folder, partition_rows=50)
    result.write_repaired(tmp_path / "repaired")
    expected = model.explain(frame[COLUMNS]).repaired.assign(ticket=frame.ticket)
    assert not expected.equals(frame)
    assert_frame_equal(pd.read_parquet(tmp_path / "repaired"), expected, check_exact=True)
    result.write_findings(tmp_path / "findings")
    written = pd.read_parquet(tmp_path / "findings")
    written = written.sort_values("score", ascending=False, kind="stable")
    assert written.observed.tolist() == [str(v) for v in result.collect_findings().observed]


def test_a_table_without_rows_gives_empty_results(model, folder, tmp_path):
    result = explain_partitions(model, folder / "q.parquet")
    assert result.collect_findings().shape == (0, 9)
    result.write_findings(tmp_path / "findings")
    assert pd.read_parquet(tmp_path / "findings").shape == (0, 9)


def test_output_is_never_over_the_input_nor_half_written(model, frame, folder, tmp_path):
    frame.assign(a=np.inf).to_parquet(folder / "s.parquet")
    result = explain_partitions(model, folder)
    with dask.config.set(scheduler="synchronous"):
        for target, message in [
            (folder, "exists already"),
            (folder / "repaired", "inside the input"),
            (tmp_path / "repaired", r"In s\.parquet: .* is infinite"),
        ]:
            with pytest.raises(InputError, match=message):
                result.write_repaired(target)
    assert list(tmp_path.iterdir()) == [folder]
    assert len(list(folder.iterdir())) == 4


def test_bad_input_is_named_before_any_work(model, frame, folder, tmp_path):
    def refused(message, table, model=model, **options):
        with pytest.raises(InputError, match=message):
            explain_partitions(model, table, **options)

    refused("fitted CALIPlus", folder, model=CALIPlus())
    refused("call model.explain", frame)
    refused("no file or folder", tmp_path / "absent")
    refused("Did you mean 'ticket'", folder, ids=["tickets"])
    refused("their own 'score'", dd.from_pandas(frame.assign(score=1)), ids=["score"])
    refused("column 'c', which this table lacks", dd.from_pandas(frame.drop(columns="c")))
    (tmp_path / "nothing").mkdir()
    refused("no Parquet files", tmp_path / "nothing")
    frame.drop(columns="c").to_parquet(folder / "s.parquet")
    refused(r"s\.parquet: .* column 'c'", folder)
    (folder / "s.parquet").write_text("a,b,c\n1,2,3\n")
    refused(r"s\.parquet", folder)
    with pytest.raises(InputError, match="CALI does not repair"):
        _ = explain_partitions(CALI(CHAIN).fit(frame[NUMBERS]), dd.from_pandas(frame)).repaired


def test_the_graph_holds_the_model_once(model, folder):
    lazy = explain_partitions(model, folder, partition_rows=50).findings
    holders = [task for task in lazy.optimize().dask.values() if b"packed_" in pickle.dumps(task)]
    assert (lazy.npartitions, len(holders)) == (12, 1)


def test_a_missing_extra_gives_its_install_command():
    code = "import sys; sys.modules['dask'] = None; import cali.cluster"
    failed = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert 'pip install "cali-rca[cluster]"' in failed.stderr


def test_a_worker_killed_mid_run_changes_nothing(model, frame, folder, tmp_path):
    grave, client_pid = tmp_path / "grave", os.getpid()

    class Doomed(CALIPlus):
        """Kills the first worker that has explained one partition and starts on another."""

        def explain(self, rows):
            if os.getpid() != client_pid:
                assert self.n_jobs == 1
                experienced = tmp_path / f"worked-{os.getpid()}"
                if experienced.exists():
                    try:
                        grave.symlink_to(str(os.getpid()))  # atomic, so only one worker dies
                        os.kill(os.getpid(), signal.SIGKILL)
                    except FileExistsError:
                        pass
                experienced.touch()
            return CALIPlus.explain(self, rows)

    doomed = Doomed()
    vars(doomed).update(vars(model))
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        local_directory=tmp_path / "dask",
    )
    with cluster, Client(cluster) as client:
        workers = set(client.run(os.getpid).values())
        result = explain_partitions(doomed, folder, partition_rows=50)
        found = result.collect_findings()
        victim = int(grave.readlink().name)
        assert victim in workers
        assert not psutil.pid_exists(victim)
        result.write_repaired(tmp_path / "repaired")
    assert_same_findings(found, model, frame)
    repaired = pd.read_parquet(tmp_path / "repaired")
    assert_frame_equal(repaired[COLUMNS], model.explain(frame[COLUMNS]).repaired)
    assert doomed.n_jobs == -1
