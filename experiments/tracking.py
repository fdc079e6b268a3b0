"""Recording an experiment in MLflow: one run for the whole, one child a (setting, method)."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd
from filelock import FileLock
from mlflow import MlflowClient
from mlflow.entities import Metric, Param
from mlflow.exceptions import MlflowException

from experiments.calibration import is_bin_line
from experiments.entry import Entry, milliseconds
from experiments.errors import ConfigError
from experiments.identity import digest
from experiments.metrics import FAILED
from experiments.plan import Plan
from experiments.provenance import Provenance
from experiments.tables import summarise

MERGED = "merged_results"  # a tag: the digest of the results that a run stands for
WHOLE = "merged_whole"  # a tag that is set last


class Tracker:
    """Connects when it is made, so that a wrong address fails before any work."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._started = milliseconds()
        self._store = MlflowStore(plan.name, plan.output_dir, plan.tracking_uri)

    def log(
        self, name: str, table: pd.DataFrame, provenance: Provenance, files: Sequence[Path]
    ) -> None:
        self._store.log(Entry.of(self._plan, name, provenance, files, self._started), table, files)


class MlflowStore:
    """One experiment in MLflow, created if need be."""

    def __init__(self, experiment: str, output_dir: Path, tracking_uri: str | None) -> None:
        given = tracking_uri or os.environ.get("MLFLOW_TRACKING_URI")
        uri = given or f"sqlite:///{output_dir / 'mlflow.db'}"
        # A server keeps the artifacts itself; a database file would put them in the working folder.
        artifacts = (output_dir / "mlartifacts").as_uri() if uri.startswith("sqlite") else None
        output_dir.mkdir(parents=True, exist_ok=True)
        # Parallel jobs would race to create the tables and the experiment.
        self._lock = FileLock(output_dir / ".mlflow.lock")
        try:
            with self._lock:
                self._client = MlflowClient(uri)
                found = self._client.get_experiment_by_name(experiment)
                if found and found.lifecycle_stage != "active":
                    raise ConfigError(
                        f"Restore or purge the deleted MLflow experiment {experiment}."
                    )
                self._experiment = (
                    found.experiment_id
                    if found
                    else self._client.create_experiment(experiment, artifacts)
                )
        except MlflowException as error:
            raise ConfigError(f"MLflow cannot use the tracking URI: {error}") from error

    def log(self, entry: Entry, table: pd.DataFrame, files: Sequence[Path]) -> str:
        """Returns the id of the run for the whole."""
        with self._lock:
            tags = entry.tags | entry.versions
            parent = self._log_run(entry.name, entry.started, table, entry.params, tags, [])
            for file in files:
                self._client.log_artifact(parent, str(file))
            tags = entry.tags | {"mlflow.parentRunId": parent}
            for params in entry.children:
                setting, method = params["setting"], params["method"]
                results = table[(table.setting == setting) & (table.method == method)]
                name = f"{method} at {setting}"
                self._log_run(name, entry.started, results, params, tags, _metrics(results))
        return parent

    def log_once(self, entry: Entry, table: pd.DataFrame, files: Sequence[Path]) -> bool:
        """Log results unless they are there already. What an interrupted call left is replaced."""
        key = digest([entry.name, entry.children, table.to_csv(index=False)])
        with self._lock:
            earlier = self._client.search_runs([self._experiment], f"tags.{MERGED} = '{key}'")
            if any(WHOLE in run.data.tags for run in earlier):
                return False
            for run in earlier:
                self._client.delete_run(run.info.run_id)
            parent = self.log(replace(entry, tags=entry.tags | {MERGED: key}), table, files)
            self._client.set_tag(parent, WHOLE, "true")
        return True

    def _log_run(
        self,
        name: str,
        started: int,
        results: pd.DataFrame,
        params: Mapping[str, str],
        tags: dict[str, str],
        metrics: list[Metric],
    ) -> str:
        run = self._client.create_run(self._experiment, started, tags, name).info.run_id
        self._client.log_batch(run, metrics, [Param(key, v) for key, v in params.items()])
        self._client.set_terminated(
            run, "FAILED" if (results.metric == FAILED).any() else "FINISHED"
        )
        return run


def _metrics(results: pd.DataFrame) -> list[Metric]:
    """Each seed's value with the seed as its step, and `<metric>_mean` where there is one."""
    now = milliseconds()
    by_seed = results[~is_bin_line(results)].dropna(subset="value").itertuples()
    means = summarise(results).dropna(subset="mean").itertuples()
    return [
        *(Metric(line.metric, line.value, now, line.seed) for line in by_seed),
        *(Metric(f"{line.metric}_mean", line.mean, now, 0) for line in means),
    ]
