"""Recording an experiment in MLflow: one run for the whole, one child a (setting, method)."""

import os
import time
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from filelock import FileLock
from mlflow import MlflowClient
from mlflow.entities import Metric, Param
from mlflow.exceptions import MlflowException

from experiments.calibration import is_bin_line
from experiments.errors import ConfigError
from experiments.identity import describe
from experiments.metrics import FAILED
from experiments.plan import Plan
from experiments.provenance import Provenance
from experiments.tables import summarise


class Tracker:
    """Connects when it is made, so that a wrong address fails before any work."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._started = _milliseconds()
        given = plan.tracking_uri or os.environ.get("MLFLOW_TRACKING_URI")
        uri = given or f"sqlite:///{plan.output_dir / 'mlflow.db'}"
        # A server keeps the artifacts itself; a database file would put them in the working folder.
        artifacts = (plan.output_dir / "mlartifacts").as_uri() if uri.startswith("sqlite") else None
        plan.output_dir.mkdir(parents=True, exist_ok=True)
        # Parallel jobs would race to create the tables and the experiment.
        self._lock = FileLock(plan.output_dir / ".mlflow.lock")
        try:
            with self._lock:
                self._client = MlflowClient(uri)
                found = self._client.get_experiment_by_name(plan.name)
                if found and found.lifecycle_stage != "active":
                    raise ConfigError(
                        f"Restore or purge the deleted MLflow experiment {plan.name}."
                    )
                self._experiment = (
                    found.experiment_id
                    if found
                    else self._client.create_experiment(plan.name, artifacts)
                )
        except MlflowException as error:
            raise ConfigError(f"MLflow cannot use the tracking URI: {error}") from error

    def log(
        self, name: str, table: pd.DataFrame, provenance: Provenance, files: Sequence[Path]
    ) -> None:
        plan = self._plan
        seeds = {"seeds": len(plan.seeds), "first_seed": plan.seeds.start}
        tags = {"mlflow.source.git.commit": provenance.commit}
        versions = {f"version.{library}": v for library, v in provenance.versions.items()}
        with self._lock:
            parent = self._log_run(name, table, seeds, tags | versions, [])
            for file in files:
                self._client.log_artifact(parent, str(file))
            for setting in plan.settings:
                for method, step in setting.methods.items():
                    results = table[(table.setting == setting.name) & (table.method == method)]
                    params = {"setting": setting.name, "method": method, **seeds}
                    params.update(_flatten("data", describe(setting.source)))
                    params.update(_flatten("method", describe(step)))
                    self._log_run(
                        f"{method} at {setting.name}",
                        results,
                        params,
                        tags | {"mlflow.parentRunId": parent},
                        _metrics(results),
                    )

    def _log_run(
        self,
        name: str,
        results: pd.DataFrame,
        params: Mapping[str, Any],
        tags: dict[str, str],
        metrics: list[Metric],
    ) -> str:
        run = self._client.create_run(self._experiment, self._started, tags, name).info.run_id
        self._client.log_batch(run, metrics, [Param(key, str(v)) for key, v in params.items()])
        self._client.set_terminated(
            run, "FAILED" if (results.metric == FAILED).any() else "FINISHED"
        )
        return run


def _metrics(results: pd.DataFrame) -> list[Metric]:
    """Each seed's value with the seed as its step, and `<metric>_mean` where there is one."""
    now = _milliseconds()
    by_seed = results[~is_bin_line(results)].dropna(subset="value").itertuples()
    means = summarise(results).dropna(subset="mean").itertuples()
    return [
        *(Metric(line.metric, line.value, now, line.seed) for line in by_seed),
        *(Metric(f"{line.metric}_mean", line.mean, now, 0) for line in means),
    ]


def _flatten(prefix: str, plain: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(plain, dict):
        for key, value in plain.items():
            yield from _flatten(f"{prefix}.{key}", value)
    else:
        yield prefix, plain


def _milliseconds() -> int:
    return time.time_ns() // 1_000_000
