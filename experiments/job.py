"""One Hydra job from start to end: plan, run, write, track."""

import json
import re
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

import pandas as pd
from hydra.core.hydra_config import HydraConfig
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf
from rich.console import Console

from experiments.errors import ConfigError, FailedUnitsError
from experiments.figures import save_figures
from experiments.files import write_atomically
from experiments.identity import digest
from experiments.metrics import FAILED
from experiments.plan import Plan, make_plan
from experiments.provenance import current_provenance
from experiments.runner import run_plan
from experiments.tables import pooled_markdown, summarise, summary_markdown

LONGEST_JOB_NAME = 120


def run_job(config: DictConfig) -> None:
    hydra = HydraConfig.get()
    overrides = list(hydra.overrides.task)
    plan = make_plan(config, [_key(override) for override in overrides])
    name = Path(plan.name, job_name(overrides) if hydra.mode == RunMode.MULTIRUN else "")
    folder = plan.output_dir / name
    _check_data(plan)
    tracker = None
    if plan.track:
        from experiments.tracking import Tracker  # MLflow takes seconds to import

        tracker = Tracker(plan)
    provenance = current_provenance()

    table = run_plan(plan, Console(stderr=True))

    labels = {method: style.label for method, style in plan.layout.styles.items()}
    texts = {
        "metrics.csv": table.to_csv(index=False),
        "summary.md": summary_markdown(summarise(table), labels) + pooled_markdown(table, labels),
        "config.yaml": OmegaConf.to_yaml(config, resolve=True),
        "provenance.json": json.dumps(asdict(provenance), indent=2) + "\n",
    }
    for file, text in texts.items():
        write_atomically(folder / file, text)
    files = [folder / file for file in texts] + save_figures(table, plan.layout, folder)
    Console().out(f"\n{texts['summary.md']}Results are in {folder}", highlight=False)
    if tracker:
        tracker.log(name.as_posix(), table, provenance, files)
    _raise_for_failures(name, table)


def job_name(overrides: Sequence[str]) -> str:
    """A folder name that tells the jobs of a multirun apart by their overrides."""
    telling = ",".join(sorted(o for o in overrides if _key(o) not in ("experiment", "output_dir")))
    name = re.sub(r"[^\w.,=+@~\[\]-]", "_", telling)[:LONGEST_JOB_NAME]
    return name if name == telling else f"{name}-{digest(telling)[:8]}"


def _key(override: str) -> str:
    return override.partition("=")[0].lstrip("+~")


def _check_data(plan: Plan) -> None:
    for setting in plan.settings:
        try:
            setting.source.check()
        except (OSError, ValueError, ImportError) as error:
            raise ConfigError(str(error)) from error


def _raise_for_failures(name: Path, table: pd.DataFrame) -> None:
    failed = table[table.metric == FAILED]
    if len(failed):
        raise FailedUnitsError(
            f"{name}: {len(failed)} unit(s) failed, of {', '.join(failed.method.unique())}. "
            "The others are stored; run the same command to try these again."
        )
