"""Whole runs, from the command line to the files."""

import json
import os
import signal
import subprocess
import sys
import time

import pandas as pd
import pytest
from joblib.externals.loky import get_reusable_executor
from omegaconf import OmegaConf

from experiments.reporting.tables import read_metrics
from experiments.running.grid_job import job_name

NO_FIGURE = "~figures.toy"  # drawing takes most of a toy run


def numbers(folder):
    table = read_metrics(folder / "metrics.csv")
    return table[table.metric != "seconds"]


def test_a_run_writes_its_table_summary_config_and_figures(bench, out, capsys):
    assert bench("first_seed=1000", "methods.strict.threshold=4") == 0
    folder = out / "toy"
    table = read_metrics(folder / "metrics.csv")
    assert list(table) == ["experiment", "setting", "method", "seed", "metric", "value"]
    assert set(table.seed) == {1000, 1001}
    assert set(table.setting) == {"3", "5"}
    assert set(table[table.metric == "top_k_recall"].method) == {"strict", "lax", "moody"}
    assert set(table[table.metric == "f1"].method) == {"strict", "lax"}
    printed = capsys.readouterr()
    assert (folder / "summary.md").read_text() in printed.out
    assert printed.out.endswith(f"Figure: {folder / 'toy.png'}\n")
    assert "12/12" in printed.err  # the progress bar
    assert OmegaConf.load(folder / "config.yaml").methods.strict.threshold == 4
    assert (folder / "toy.pdf").read_bytes().startswith(b"%PDF")
    assert (folder / "toy.png").read_bytes().startswith(b"\x89PNG")
    provenance = json.loads((folder / "provenance.json").read_text())
    assert provenance["versions"]["pandas"] == pd.__version__


def test_units_are_shared_between_experiments_and_only_a_changed_method_reruns(bench, capsys):
    assert bench(NO_FIGURE) == 0
    assert bench("name=other", "metrics=[top_k_recall]", "settings.values=[3.0]", NO_FIGURE) == 0
    assert "other: 6 units stored, 0 to run" in capsys.readouterr().err
    assert bench("methods.lax.threshold=1", NO_FIGURE) == 0
    assert "toy: 8 units stored, 4 to run" in capsys.readouterr().err


def test_two_workers_compute_a_shared_step_once_on_one_thread(bench, journal, monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    assert bench("workers=2", "seeds=1", "settings.values=[3]", NO_FIGURE) == 0
    assert [line.split()[1] for line in journal.read_text().splitlines()] == ["1"]


@pytest.mark.parametrize(
    ("mood", "workers", "message"),
    [("raise", 0, "ArithmeticError: the toy broke"), ("crash", 1, "died with status 7")],
)
def test_a_failed_unit_is_reported_spares_the_others_and_is_tried_again(
    bench, out, capsys, monkeypatch, mood, workers, message
):
    small = ("seeds=1", "settings.values=[3]", "only=[moody,strict]")
    monkeypatch.setenv("TOY_MOOD", mood)
    assert bench(*small, f"workers={workers}") == 1
    printed = capsys.readouterr()
    assert "FAILED: moody, setting 3, seed 0" in printed.err
    assert message in printed.err
    assert "FAILED 1/1" in printed.out
    metrics = numbers(out / "toy").groupby("method").metric.agg(set).to_dict()
    assert metrics == {"moody": {"failed"}, "strict": {"top_k_recall", "f1"}}

    monkeypatch.delenv("TOY_MOOD")
    assert bench(*small, NO_FIGURE) == 0
    assert "1 units stored, 1 to run" in capsys.readouterr().err


def test_a_killed_run_resumes_to_identical_numbers(bench, command, out, journal, tmp_path, capsys):
    process = subprocess.Popen(
        [sys.executable, *command("workers=2", "seeds=3")],
        env={**os.environ, "TOY_MOOD": "hang"},
        start_new_session=True,
    )
    try:
        while not journal.with_name("hanging").exists():
            assert process.poll() is None
            time.sleep(0.05)
    finally:
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()
    assert not (out / "toy").exists()

    assert bench("seeds=3", NO_FIGURE) == 0
    n_stored = int(capsys.readouterr().err.split("toy: ")[1].split()[0])
    assert 0 < n_stored < 18
    assert bench("seeds=3", NO_FIGURE, f"output_dir={tmp_path / 'unbroken'}") == 0
    pd.testing.assert_frame_equal(
        numbers(out / "toy"), numbers(tmp_path / "unbroken" / "toy"), check_exact=True
    )


def test_parallel_multirun_keeps_its_jobs_apart_and_tracks_them_in_one_store(bench, out):
    from mlflow import MlflowClient

    sweep = "hydra/launcher=joblib", "data.n_nodes=4,6", "workers=1", "track=true"
    try:
        assert bench(*sweep, "seeds=1", NO_FIGURE, "--multirun") == 0
    finally:
        get_reusable_executor(reuse=True).shutdown()  # the launcher leaves its processes waiting
    small, large = sorted((out / "toy").iterdir())
    assert [OmegaConf.load(job / "config.yaml").data.n_nodes for job in (small, large)] == [4, 6]
    assert not numbers(small).equals(numbers(large))
    client = MlflowClient(f"sqlite:///{out / 'mlflow.db'}")
    runs = client.search_runs([client.get_experiment_by_name("toy").experiment_id])
    assert len(runs) == 2 * (1 + 2 * 3)


def test_job_names_are_single_folders_that_differ_when_the_overrides_do():
    assert job_name(["experiment=a", "output_dir=b", "data.n_nodes=10"]) == "data.n_nodes=10"
    names = {job_name([o]) for o in ("p=a/b", "p=a_b", "p=a:b", "p=" + "x" * 300, "p=" + "x" * 301)}
    assert len(names) == 5
    assert all("/" not in name and len(name) < 255 for name in names)


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("experiment=tyo", "experiment/tyo"),
        ("data.n_node=3", "n_node"),
        ("+data.n_node=3", "data.n_node: Synthetic has no such field"),
        ("+sedes=3", "sedes"),
        ("seeds=many", "seeds"),
        ("seeds=0", "seeds must be at least 1"),
        ("data.n_nodes=ten", "data.n_nodes: expected int, got 'ten'"),
        ("data.contamination=2", "contamination"),
        ("data.strength=4", "Set settings.values instead"),
        ("settings.key=data.strenght", "no key data.strenght"),
        ("settings.values=[3,hgh]", "data.strength: expected float, got 'hgh'"),
        ("settings.values=[3,3]", "repeats"),
        ("settings.values=3", "must be a list"),
        ("methods.moody._target_=toy_methods.Mody", "cannot load toy_methods.Mody"),
        ("methods.lax.jitter=flow", "methods.lax.jitter: expected"),
        ("methods.lax.colour=bleu", "bleu"),
        ("metrics=[top_k_recall,f2]", "unknown name f2"),
        ("metrics=[f1]", "figures.toy: unknown name top_k_recall"),
        ("only=[strikt]", "unknown name strikt"),
        ("figures.toy.kind=pie", "pie"),
    ],
)
def test_a_mistake_fails_before_any_work(bench, out, capsys, override, message):
    assert bench(override) == 1
    printed = capsys.readouterr().err
    assert message in printed
    assert "Traceback" not in printed
    assert not (out / "store").exists()


def test_missing_data_fails_before_any_work(bench, out, capsys, monkeypatch, tmp_path):
    monkeypatch.setenv("CALI_DATA_DIR", str(tmp_path))
    assert bench("experiment=rca_real", "only=[chance]") == 1
    assert str(tmp_path / "sachs") in capsys.readouterr().err
    assert not (out / "store").exists()


def test_without_the_extra_the_command_says_what_to_install(bench, monkeypatch):
    monkeypatch.setitem(sys.modules, "hydra", None)
    assert 'pip install "cali-rca[bench]"' in bench()
