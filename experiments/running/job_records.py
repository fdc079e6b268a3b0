"""A record of each job of a sweep, from before it is queued, so that none goes missing."""

import json
import re
import sys
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from enum import StrEnum
from itertools import product
from pathlib import Path
from typing import Any, Self

from hydra.core.global_hydra import GlobalHydra
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override
from hydra.core.utils import JobReturn, JobStatus
from hydra.errors import HydraException
from hydra.experimental.callback import Callback
from hydra.types import RunMode
from omegaconf import DictConfig

from cali.io.atomic import write_atomically
from cali.runtime.extras import require
from experiments.errors import FailedUnitsError
from experiments.planning.identity import digest
from experiments.tracking.passwords import forget_passwords, masked_override, masked_text, set_aside
from experiments.tracking.saved_config import mask_config

LONGEST_JOB_NAME = 120
RECORDS = "jobs"
TRACKING_FILE = "tracking.json"  # what a job leaves for the merge to put in MLflow


class State(StrEnum):
    QUEUED = "not started"
    STARTED = "still running, or killed"
    FAILED = "failed"
    FAILED_UNITS = "finished with failures"
    FINISHED = "finished"


@dataclass(frozen=True)
class JobRecord:
    overrides: list[str]
    state: State
    folder: str = ""  # relative to the output folder; known once the job has ended
    error: str = ""

    @classmethod
    def read(cls, path: Path) -> Self:
        fields = json.loads(path.read_text(encoding="utf-8"))
        return cls(**{**fields, "state": State(fields["state"])})


class HidePasswords(Callback):
    """For passwords from config files: Hydra saves a sweep's config, and submitit pickles it.

    Each job composes its own config anew, so it still has them.
    """

    def on_multirun_start(self, config: DictConfig, **kwargs: Any) -> None:
        mask_config(config)
        params = config.hydra.sweeper.get("params")
        for key, value in params.items_ex(resolve=False) if params else ():
            if (hidden := set_aside(f"{key}={value}")) != f"{key}={value}":
                params[key] = hidden.partition("=")[2]
        if uses_submitit(config.hydra):
            forget_passwords()  # these jobs need none, and SLURM stores their environment

    def on_job_end(self, config: DictConfig, job_return: JobReturn, **kwargs: Any) -> None:
        for kept in (config, job_return.cfg, job_return.hydra_cfg):
            if kept is not None:
                mask_config(kept)


class RecordJobs(Callback):
    """Keeps `output_dir/jobs/` up to date. Each job writes only its own file."""

    def on_multirun_start(self, config: DictConfig, **kwargs: Any) -> None:
        if uses_submitit(config.hydra):
            try:
                require("hydra_plugins.hydra_submitit_launcher", extra="cluster")
            except ImportError as error:
                sys.exit(str(error))  # Hydra turns a callback's exceptions into warnings
        for job in _jobs_of(config):
            _record(job, State.QUEUED)

    def on_job_start(self, config: DictConfig, **kwargs: Any) -> None:
        if config.hydra.mode == RunMode.MULTIRUN:
            _record(config, State.STARTED)

    def on_job_end(self, config: DictConfig, job_return: JobReturn, **kwargs: Any) -> None:
        if config.hydra.mode != RunMode.MULTIRUN:
            return
        folder = Path(config.name, job_name(config.hydra.overrides.task)).as_posix()
        if job_return.status == JobStatus.COMPLETED:
            _record(config, State.FINISHED, folder)
            return
        try:
            _ = job_return.return_value
        except FailedUnitsError as error:
            _record(config, State.FAILED_UNITS, folder, str(error))
        except Exception as error:
            _record(config, State.FAILED, error=f"{type(error).__name__}: {error}")


def uses_submitit(hydra: Any) -> bool:
    return "submitit" in hydra.launcher._target_


def job_name(overrides: Sequence[str]) -> str:
    """A folder name that tells the jobs of a multirun apart by their overrides."""
    return _file_name([o for o in overrides if key_of(o) not in ("experiment", "output_dir")])


def key_of(override: str) -> str:
    return override.partition("=")[0].lstrip("+~")


def _file_name(overrides: Sequence[str]) -> str:
    telling = ",".join(sorted(map(masked_override, overrides)))
    name = re.sub(r"[^\w.,=+@~\[\]-]", "_", telling)[:LONGEST_JOB_NAME]
    return name if name == telling else f"{name}-{digest(telling)[:8]}"


def _record(config: DictConfig, state: State, folder: str = "", error: str = "") -> None:
    overrides = [o for o in config.hydra.overrides.task if key_of(o) != "output_dir"]
    path = Path(config.output_dir).expanduser() / RECORDS / f"{_file_name(overrides)}.json"
    record = JobRecord(list(map(masked_override, overrides)), state, folder, masked_text(error))
    write_atomically(path, json.dumps(asdict(record), indent=2) + "\n")


def _jobs_of(config: DictConfig) -> list[DictConfig]:
    """The configs that the sweep will launch. Only a grid is known beforehand."""
    sweeper = config.hydra.sweeper
    if not sweeper._target_.endswith("BasicSweeper"):
        return []
    arguments = [f"{key}={value}" for key, value in (sweeper.params or {}).items()]
    arguments += config.hydra.overrides.task
    loader = GlobalHydra.instance().config_loader()
    try:
        parsed = OverridesParser.create(loader).parse_overrides(arguments)
        return [loader.load_sweep_config(config, overrides) for overrides in grid_of(parsed)]
    except HydraException:
        return []  # the sweeper reports it, and launches nothing


def grid_of(overrides: Sequence[Override]) -> list[list[str]]:
    """The overrides of each job, as Hydra's basic sweeper makes them. A key's last one counts."""
    choices = {}
    for override in overrides:
        key = override.get_key_element()
        if not override.is_sweep_override():
            choices[key] = [f"{key}={override.get_value_element_as_str()}"]
        elif override.is_discrete_sweep():
            choices[key] = [f"{key}={value}" for value in override.sweep_string_iterator()]
        else:
            return []  # an interval, which the sweeper refuses
    return [list(job) for job in product(*choices.values())]
