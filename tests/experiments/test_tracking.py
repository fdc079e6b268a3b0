import os
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from mlflow import MlflowClient

from experiments.reporting.tables import read_metrics
from experiments.tracking.provenance import current_provenance


def test_mlflow_holds_parameters_versions_seeds_means_figures_and_failures(bench, out, monkeypatch):
    monkeypatch.setenv("TOY_MOOD", "raise")
    assert bench("track=true") == 1
    client = MlflowClient(f"sqlite:///{out / 'mlflow.db'}")
    found = client.search_runs([client.get_experiment_by_name("toy").experiment_id])
    runs = {run.info.run_name: run for run in found}
    whole, lax, moody = runs["toy"], runs["lax at 5"], runs["moody at 5"]

    assert whole.data.tags["mlflow.source.git.commit"][:40] == current_provenance().commit[:40]
    assert whole.data.tags["version.pandas"] == pd.__version__
    artifacts = {artifact.path for artifact in client.list_artifacts(whole.info.run_id)}
    assert {"toy.pdf", "toy.png", "metrics.csv", "config.yaml"} <= artifacts
    assert whole.info.artifact_uri.startswith(out.as_uri())

    assert lax.data.tags["mlflow.parentRunId"] == whole.info.run_id
    assert lax.data.params["method.threshold"] == "2"
    assert lax.data.params["data.source.strength"] == "5"
    table = read_metrics(out / "toy" / "metrics.csv")
    f1 = table.query("setting == '5' and method == 'lax' and metric == 'f1'")
    history = client.get_metric_history(lax.info.run_id, "f1")
    assert {m.step: m.value for m in history} == dict(zip(f1.seed, f1.value, strict=True))
    assert lax.data.metrics["f1_mean"] == pytest.approx(f1.value.mean())

    assert [run.info.status for run in (whole, lax, moody)] == ["FAILED", "FINISHED", "FAILED"]
    assert set(moody.data.metrics) == {"failed"}


def test_the_tracking_uri_is_used_and_checked_before_any_work(bench, out, capsys, monkeypatch):
    monkeypatch.setenv("MLFLOW_TRACKING_URI", "sqlight:///mlflow.db")
    assert bench("track=true") == 1
    assert "MLflow cannot use the tracking URI" in capsys.readouterr().err
    assert not (out / "store").exists()


def test_importing_the_runner_turns_telemetry_off(journal):
    environment = {k: v for k, v in os.environ.items() if k != "MLFLOW_DISABLE_TELEMETRY"}
    code = "import experiments, os; print(os.environ['MLFLOW_DISABLE_TELEMETRY'])"
    assert subprocess.check_output([sys.executable, "-c", code], env=environment) == b"true\n"


@pytest.mark.skipif(not (Path(__file__).parents[2] / ".git").exists(), reason="not a checkout")
def test_a_checkout_knows_its_commit():
    assert re.fullmatch(r"[0-9a-f]{40}(-dirty)?", current_provenance().commit)
