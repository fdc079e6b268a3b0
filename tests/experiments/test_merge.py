import sys

import pytest
from hydra import compose, initialize_config_module
from mlflow import MlflowClient
from omegaconf import OmegaConf
from submitit.slurm.slurm import SlurmExecutor

from experiments.commands.merge import main
from experiments.reporting.tables import COLUMNS, read_metrics


@pytest.fixture
def merge(out, monkeypatch):
    """Runs cali-merge, and returns its complaint if it has one."""

    def run():
        monkeypatch.setattr(sys, "argv", ["cali-merge", str(out)])
        try:
            main()
        except SystemExit as stop:
            return stop.code

    return run


def test_submitit_jobs_merge_into_one_table_and_one_store(bench, out, merge, monkeypatch):
    monkeypatch.chdir(out.parent)
    sweep = "hydra/launcher=local", "data.n_nodes=4,6", "track=true", "workers=null"
    assert bench(*sweep, "--multirun") == 0
    assert not list(out.rglob("*.db"))

    def interrupt(*arguments):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(MlflowClient, "log_artifact", interrupt)
        with pytest.raises(KeyboardInterrupt):
            merge()
    assert merge() is None
    first = (out / "merged.csv").read_bytes()
    assert merge() is None
    assert (out / "merged.csv").read_bytes() == first

    table = read_metrics(out / "merged.csv")
    client = MlflowClient(f"sqlite:///{out / 'mlflow.db'}")
    runs = client.search_runs([client.get_experiment_by_name("toy").experiment_id])
    assert (table.job.nunique(), len(runs)) == (2, 2 * (1 + 2 * 3))
    for (job, overrides), lines in table.groupby(["job", "overrides"]):
        own = read_metrics(out / job / "metrics.csv")
        assert lines.value.tolist() == pytest.approx(own.value.tolist(), nan_ok=True)
        assert lines[COLUMNS[:-1]].reset_index(drop=True).equals(own[COLUMNS[:-1]])
        n_nodes = OmegaConf.load(out / job / "config.yaml").data.n_nodes
        assert f"data.n_nodes={n_nodes}" in overrides.split()
        named = {r.info.run_name: r for r in runs if r.data.tags["overrides"] == overrides}
        f1 = own.query("setting == '5' and method == 'lax' and metric == 'f1'").value
        assert named["lax at 5"].data.metrics["f1_mean"] == pytest.approx(f1.mean())
        assert named["lax at 5"].data.params["data.source.n_nodes"] == str(n_nodes)
        assert "toy.png" in {file.path for file in client.list_artifacts(named[job].info.run_id)}


def test_failed_killed_and_unstarted_jobs_are_named(bench, out, merge, monkeypatch):
    from toy_methods import ZScore

    def interrupt(self, task):
        raise KeyboardInterrupt

    monkeypatch.setenv("TOY_MOOD", "raise")
    monkeypatch.setattr(ZScore, "run", interrupt)
    assert bench("only=[nobody],[moody],[lax],[strict]", "--multirun") != 0
    complaint = merge()
    states = {
        "nobody": "failed. ConfigError: only: unknown name",
        "moody": "finished with failures",
        "lax": "still running, or killed",
        "strict": "not started",
    }
    for method, state in states.items():
        (line,) = [line for line in complaint.splitlines() if f"only=[{method}]" in line]
        assert state in line
    table = read_metrics(out / "merged.csv")
    assert set(zip(table.method, table.metric, strict=True)) == {("moody", "failed")}
    assert not (out / "mlflow.db").exists()

    (out / table.job[0] / "metrics.csv").unlink()
    assert "unreadable" in merge()
    assert read_metrics(out / "merged.csv").empty


def test_a_folder_without_jobs_is_refused(merge, out):
    assert "There are no jobs" in merge()
    assert not out.exists()


def test_the_slurm_config_becomes_a_batch_script(bench, monkeypatch):
    scripts = []

    def submit(self, command):
        scripts.append(self._make_submission_file_text(command, "uid"))
        raise KeyboardInterrupt

    monkeypatch.setattr(SlurmExecutor, "affinity", classmethod(lambda cls: 2))
    monkeypatch.setattr(SlurmExecutor, "_submit_command", submit)
    bench("hydra/launcher=slurm", "hydra.launcher.partition=long", "seeds=1,2", "--multirun")
    (script,) = scripts
    for option in ("array=0-1%2", "cpus-per-task=8", "mem=16GB", "partition=long", "time=240"):
        assert f"#SBATCH --{option}\n" in script


def test_a_missing_launcher_gives_its_install_command(bench, monkeypatch):
    with initialize_config_module("conf", version_base="1.3"):
        compose("config", ["experiment=oracle"])  # Hydra looks for plugins only once
    monkeypatch.setitem(sys.modules, "hydra_plugins.hydra_submitit_launcher", None)
    assert 'pip install "cali-rca[cluster]"' in bench("hydra/launcher=slurm", "--multirun")
