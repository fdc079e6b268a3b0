"""Recording an experiment in MLflow: one run for the whole, one child a (setting, method)."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import pandas as pd
from filelock import FileLock
from mlflow import MlflowClient
from mlflow.entities import Metric, Param

from experiments.errors import ConfigError
from experiments.metrics import FAILED
from experiments.metrics.calibration import is_bin_line
from experiments.planning.identity import digest
from experiments.planning.plan import Plan
from experiments.reporting.tables import summarise
from experiments.tracking.description import Entry, milliseconds
from experiments.tracking.local_store import (
    ARTIFACTS,
    LOCK,
    SQLITE,
    database_of,
    database_uri,
    follow_move,
    is_left_behind,
)
from experiments.tracking.passwords import (
    MASK,
    masked_text,
    masked_uri,
    secrets_of,
    with_encoded_password,
)
from experiments.tracking.provenance import Provenance

URI_VARIABLE = "MLFLOW_TRACKING_URI"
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
        self._uri = uri = _with_password(tracking_uri or os.environ.get(URI_VARIABLE, ""))
        output_dir.mkdir(parents=True, exist_ok=True)
        # Parallel jobs would race to create the tables and the experiment.
        self._lock = FileLock(output_dir / LOCK)
        with self._lock, self._reporting("use the tracking URI"):
            if database := database_of(uri, output_dir):
                follow_move(database, output_dir, experiment)
                if uri in ("", f"{SQLITE}{database}"):
                    uri = database_uri(database)
            # A server keeps the artifacts itself; a database would put them in the working folder.
            artifacts = (output_dir / ARTIFACTS).as_uri() if uri.startswith("sqlite") else None
            self._client = MlflowClient(with_encoded_password(uri))
            found = self._client.get_experiment_by_name(experiment)
            if found and found.lifecycle_stage != "active":
                raise ConfigError(f"Restore or purge the deleted MLflow experiment {experiment}.")
            if found and database and is_left_behind(found.artifact_location, database, output_dir):
                # `follow_move` does not know these tables, and only a new experiment can move.
                former = f"{experiment} (before move {found.experiment_id})"
                self._client.rename_experiment(found.experiment_id, former)
                found = None
            self._experiment = (
                found.experiment_id
                if found
                else self._client.create_experiment(experiment, artifacts)
            )

    def log(self, entry: Entry, table: pd.DataFrame, files: Sequence[Path]) -> str:
        """Returns the id of the run for the whole."""
        with self._lock, self._reporting("record the results"):
            tags = entry.tags | entry.versions
            parent = self._log_run(entry.name, entry.started, table, entry.params, tags, [])
            for file in files:
                self._log_file(parent, file)
            tags = entry.tags | {"mlflow.parentRunId": parent}
            for params in entry.children:
                setting, method = params["setting"], params["method"]
                results = table[(table.setting == setting) & (table.method == method)]
                name = f"{method} at {setting}"
                self._log_run(name, entry.started, results, params, tags, _metrics(results))
        return parent

    def log_once(self, entry: Entry, table: pd.DataFrame, files: Sequence[Path], name: str) -> bool:
        """Log results as `name` unless they are there. It replaces what an interrupt left."""
        key = digest([entry.name, entry.children, table.to_csv(index=False)])
        with self._lock, self._reporting("record the results"):
            earlier = self._client.search_runs([self._experiment], f"tags.{MERGED} = '{key}'")
            if any(WHOLE in run.data.tags for run in earlier):
                return False
            for run in earlier:
                self._client.delete_run(run.info.run_id)
            parent = self.log(
                replace(entry, name=name, tags=entry.tags | {MERGED: key}), table, files
            )
            self._client.set_tag(parent, WHOLE, "true")
        return True

    @contextmanager
    def _reporting(self, action: str) -> Iterator[None]:
        """MLflow, SQLAlchemy and the drivers raise errors of many classes that quote the URI."""
        try:
            yield
        except ConfigError:
            raise
        except Exception as error:
            reason = masked_text(f"{type(error).__name__}: {error}", self._uri)
            raise ConfigError(f"MLflow cannot {action}: {reason}") from None

    def _log_file(self, run: str, file: Path) -> None:
        text = file.read_text(encoding="utf-8") if file.name == "config.yaml" else ""
        if (shown := masked_text(text)) != text:  # saved by a release that kept passwords
            self._client.log_text(run, shown, file.name)
        else:
            self._client.log_artifact(run, str(file))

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


def _with_password(uri: str) -> str:
    """A saved URI has only the mask. The environment may hold the same one whole."""
    if MASK not in secrets_of(uri):
        return uri
    whole = os.environ.get(URI_VARIABLE, "")
    if masked_uri(whole) != masked_uri(uri) or MASK in secrets_of(whole):
        raise ConfigError(
            f"The password of {masked_uri(uri)} is never saved. Set {URI_VARIABLE} to this URI "
            "with its password, or give that to cali-merge as --tracking-uri."
        )
    return whole


def _metrics(results: pd.DataFrame) -> list[Metric]:
    """Each seed's value with the seed as its step, and `<metric>_mean` where there is one."""
    now = milliseconds()
    by_seed = results[~is_bin_line(results)].dropna(subset="value").itertuples()
    means = summarise(results).dropna(subset="mean").itertuples()
    return [
        *(Metric(line.metric, line.value, now, line.seed) for line in by_seed),
        *(Metric(f"{line.metric}_mean", line.mean, now, 0) for line in means),
    ]
