"""Gathering what the jobs of sweeps have left in an output folder."""

import re
import shlex
import sqlite3
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd
from filelock import FileLock

from cali.io.atomic import write_atomically
from experiments.errors import ConfigError
from experiments.reporting.tables import COLUMNS, read_metrics
from experiments.running.job_records import RECORDS, TRACKING_FILE, JobRecord, State
from experiments.tracking.description import Entry
from experiments.tracking.local_store import DATABASE, LOCK, follow_move
from experiments.tracking.passwords import masked_override


@dataclass(frozen=True)
class Merged:
    """`problems` says what is wrong with each incomplete job, by the path of its record."""

    table: Path
    n_jobs: int
    n_merged: int
    n_tracked: int
    problems: dict[Path, str]
    moved: bool = False  # whether MLflow's store had to follow the folder


def merge_jobs(output_dir: Path, tracking_uri: str | None = None) -> Merged:
    """Write `merged.csv` anew, and add to MLflow the results that it does not have yet."""
    paths = sorted((output_dir / RECORDS).glob("*.json"))
    merged, moved = output_dir / "merged.csv", _follow_move(output_dir)
    if moved and not paths:
        return Merged(merged, 0, 0, 0, {}, moved)
    if not paths:
        raise ConfigError(f"There are no jobs in {output_dir}. Name the output_dir of a sweep.")
    tables, problems = {}, {}
    for path in paths:
        shown: Callable[[str], str] = _without_uri
        try:
            job = JobRecord.read(path)
            overrides = list(map(masked_override, job.overrides))
            if overrides == job.overrides:
                shown = str
            if job.state != State.FINISHED:
                problems[Path(shown(str(path)))] = shown(f"{job.state}. {job.error}".strip())
            # The folder of any other job may hold the results of an earlier attempt.
            if job.state in (State.FINISHED, State.FAILED_UNITS):
                table = read_metrics(output_dir / job.folder / "metrics.csv")[COLUMNS]
                tables[job.folder] = table.assign(
                    job=shown(job.folder), overrides=shlex.join(overrides)
                )
        except (OSError, ValueError, KeyError, TypeError) as error:
            problems[Path(shown(str(path)))] = shown(f"unreadable. {error}")

    nothing = pd.DataFrame(columns=[*COLUMNS, "job", "overrides"])
    write_atomically(merged, pd.concat(list(tables.values()) or [nothing]).to_csv(index=False))
    n_tracked = sum(
        _track(output_dir, folder, table, tracking_uri) for folder, table in tables.items()
    )
    return Merged(merged, len(paths), len(tables), n_tracked, problems, moved)


def _follow_move(output_dir: Path) -> bool:
    if not (output_dir / DATABASE).is_file():
        return False
    try:
        with FileLock(output_dir / LOCK):
            return follow_move(output_dir / DATABASE, output_dir)
    except sqlite3.Error as error:
        raise ConfigError(f"Cannot use {output_dir / DATABASE}: {error}") from error


def _without_uri(text: str) -> str:
    """An earlier release named a job's folder and record after its password too."""
    return re.sub(r"(?<=tracking_uri=)[^/\s]*(?=-[0-9a-f]{8})", "*", text)


def _track(output_dir: Path, job: str, table: pd.DataFrame, tracking_uri: str | None) -> bool:
    folder = output_dir / job
    if not (folder / TRACKING_FILE).exists():  # not to be tracked, or tracked by the job itself
        return False
    from experiments.tracking.mlflow_store import MlflowStore  # MLflow takes seconds to import

    name = table.job.iloc[0]
    try:
        entry = Entry.from_json((folder / TRACKING_FILE).read_text(encoding="utf-8"))
    except (ValueError, TypeError) as error:
        raise ConfigError(f"{output_dir / name / TRACKING_FILE} is damaged: {error}") from error
    entry = replace(entry, tags=entry.tags | {"overrides": table.overrides.iloc[0]})
    store = MlflowStore(entry.experiment, output_dir, tracking_uri or entry.tracking_uri)
    return store.log_once(entry, table, [folder / file for file in entry.files], name)
