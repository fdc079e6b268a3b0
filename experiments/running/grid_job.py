"""A grid of units from start to end: plan, run, write, track."""

from dataclasses import replace
from pathlib import Path

import pandas as pd
from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig
from rich.console import Console

from cali.io.atomic import write_atomically
from experiments.errors import ConfigError, FailedUnitsError
from experiments.metrics import FAILED
from experiments.planning.availability import without_unavailable
from experiments.planning.fingerprints import fingerprints
from experiments.planning.plan import Plan, make_plan
from experiments.reporting.figures import save_figures
from experiments.reporting.tables import pooled_markdown, summarise, summary_markdown
from experiments.running.job_records import TRACKING_FILE, job_name, key_of, uses_submitit
from experiments.running.outputs import is_sweep, tracker_of, write_outputs
from experiments.running.scoring import run_plan
from experiments.tracking.description import Entry, milliseconds
from experiments.tracking.provenance import current_provenance


def run_job(config: DictConfig) -> None:
    hydra = HydraConfig.get()
    overrides = list(hydra.overrides.task)
    plan = make_plan(config, [key_of(override) for override in overrides])
    plan, skipped = without_unavailable(plan)
    name = Path(plan.name, job_name(overrides) if is_sweep() else "")
    folder = plan.output_dir / name
    _check_data(plan)
    # SQLite is not safe between machines, so the jobs of a cluster leave MLflow to the merge.
    on_cluster = is_sweep() and uses_submitit(hydra)
    if on_cluster and config.workers is None:
        plan = replace(plan, n_workers=hydra.launcher.get("cpus_per_task") or plan.n_workers)
    tracker = None if on_cluster else tracker_of(plan)
    provenance, started = current_provenance(fingerprints(plan)), milliseconds()

    table = run_plan(plan, Console(stderr=True))

    labels = {method: style.label for method, style in plan.layout.styles.items()}
    summary = summary_markdown(summarise(table), labels) + pooled_markdown(table, labels)
    texts = {"metrics.csv": table.to_csv(index=False), "summary.md": skipped + summary}
    files = write_outputs(folder, texts, config, provenance.to_json())
    files += save_figures(table, plan.layout, folder)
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
