import shutil
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import pandas as pd
from mlflow import MlflowClient
from mlflow.store.artifact.artifact_repository_registry import get_artifact_repository

from experiments.commands import merge
from experiments.reporting.tables import COLUMNS
from experiments.tracking import local_store
from experiments.tracking.description import Entry
from experiments.tracking.local_store import database_uri, follow_move
from experiments.tracking.mlflow_store import MlflowStore


def test_artifacts_follow_a_folder_through_odd_names(tmp_path, monkeypatch):
    def log(folder, name):
        store = MlflowStore("toy", folder, None)
        (folder / "note").write_text(name)
        entry = Entry("toy", name, None, 0, {}, [], {}, {}, [])
        store.log(entry, pd.DataFrame(columns=COLUMNS), [folder / "note"])

    def notes(folder):
        client = MlflowClient(database_uri(folder / "mlflow.db"))
        runs = client.search_runs([client.get_experiment_by_name("toy").experiment_id])
        stores = [get_artifact_repository(run.info.artifact_uri) for run in runs]
        files = [Path(store.download_artifacts("note")) for store in stores]
        assert all(file.is_relative_to(folder) for file in files)
        return sorted(file.read_text() for file in files)

    root = tmp_path / "root"
    root.mkdir()
    monkeypatch.chdir(tmp_path)
    first, second, third = root / "a%41 ?b#c", root / "plain", root / "100% #é"
    log(first, "first")
    first.rename(second)
    log(second, "second")
    assert notes(second) == ["first", "second"]
    second.rename(third)
    monkeypatch.setattr(sys, "argv", ["cali-merge", str(third)])
    merge.main()
    assert notes(third) == ["first", "second"]
    assert list(root.iterdir()) == [third]
    assert {path.name for path in tmp_path.iterdir()} <= {"root", "mlruns"}

    # With tables that we do not know, new artifacts still follow, by MLflow's own calls.
    third.rename(second)
    monkeypatch.setitem(local_store.COLUMNS, "runs", {"renamed_by_mlflow"})
    log(second, "third")
    log(second, "fourth")
    assert notes(second) == ["fourth", "third"]
    assert list(root.iterdir()) == [second]
    client = MlflowClient(database_uri(second / "mlflow.db"))
    earlier = client.get_experiment_by_name("toy (before move 1)")
    assert len(client.search_runs([earlier.experiment_id])) == 2


def test_a_shared_database_follows_only_the_folder_that_moved(tmp_path):
    database = tmp_path / "shared.db"
    with closing(sqlite3.connect(database)) as connection, connection:
        connection.execute("CREATE TABLE experiments (experiment_id, name, artifact_location)")
        connection.execute("CREATE TABLE runs (run_uuid, artifact_uri)")
        for name in ("stays", "moves"):
            root = tmp_path / name / "mlartifacts"
            (root / name).mkdir(parents=True)
            connection.execute(
                "INSERT INTO experiments VALUES (?, ?, ?)", (name, name, root.as_uri())
            )
            connection.execute(
                "INSERT INTO runs VALUES (?, ?)", (name, f"{root.as_uri()}/{name}/artifacts")
            )
    shutil.move(tmp_path / "moves", tmp_path / "new")
    assert follow_move(database, tmp_path / "new", "moves")
    assert not follow_move(database, tmp_path / "new", "stays")
    with closing(sqlite3.connect(database)) as connection:
        query = "SELECT artifact_location FROM experiments UNION ALL SELECT artifact_uri FROM runs"
        folders = [address.partition("/mlartifacts")[0] for (address,) in connection.execute(query)]
    assert folders == [(tmp_path / name).as_uri() for name in ("stays", "new")] * 2
