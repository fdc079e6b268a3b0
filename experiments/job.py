"""One Hydra job from start to end: plan, run, write, track."""

from dataclasses import replace
from pathlib import Path

import pandas as pd
from hydra.core.hydra_config import HydraConfig
from hydra.types import RunMode
from omegaconf import DictConfig
from rich.console import Console

from cali.io.atomic import write_atomically
from experiments.availability import without_unavailable
from experiments.entry import Entry, milliseconds
from experiments.errors import ConfigError, FailedUnitsError
from experiments.figures import save_figures
from experiments.metrics import FAILED
from experiments.plan import Plan, make_plan
from experiments.provenance import current_provenance
from experiments.runner import run_plan
from experiments.saved_config import config_yaml
from experiments.sweep import TRACKING_FILE, job_name, key_of, uses_submitit
from experiments.tables import pooled_markdown, summarise, summary_markdown


def run_job(config: DictConfig) -> None:
    hydra = HydraConfig.get()
    overrides = list(hydra.overrides.task)
    plan = make_plan(config, [key_of(override) for override in overrides])
    plan, skipped = without_unavailable(plan)
    name = Path(plan.name, job_name(overrides) if hydra.mode == RunMode.MULTIRUN else "")
    folder = plan.output_dir / name
    _check_data(plan)
    # SQLite is not safe between machines, so the jobs of a cluster leave MLflow to the merge.
    on_cluster = hydra.mode == RunMode.MULTIRUN and uses_submitit(hydra)
    if on_cluster and config.workers is None:
        plan = replace(plan, n_workers=hydra.launcher.get("cpus_per_task") or plan.n_workers)
    tracker = None
    if plan.track and not on_cluster:
        from experiments.tracking import Tracker  # MLflow takes seconds to import

        tracker = Tracker(plan)
    provenance, started = current_provenance(), milliseconds()

    table = run_plan(plan, Console(stderr=True))

    labels = {method: style.label for method, style in plan.layout.styles.items()}
    summary = summary_markdown(summarise(table), labels) + pooled_markdown(table, labels)
    texts = {
        "metrics.csv": table.to_csv(index=False),
        "summary.md": skipped + summary,
        "config.yaml": config_yaml(config),
        "provenance.json": provenance.to_json(),
    }
    for file, text in texts.items():
        write_atomically(folder / file, text)
    files = [folder / file for file in texts] + save_figures(table, plan.layout, folder)
    figures = "".join(f"\nFigure: {file}" for file in files if file.suffix == ".png")
    Console().out(f"\n{texts['summary.md']}Results are in {folder}{figures}", highlight=False)
    (folder / TRACKING_FILE).unlink(missing_ok=True)
    if tracker:
        tracker.log(name.as_posix(), table, provenance, files)
    elif plan.track:
        entry = Entry.of(plan, name.as_posix(), provenance, files, started)
        write_atomically(folder / TRACKING_FILE, entry.to_json())
    _raise_for_failures(name, table)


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
