"""Carrying out a plan: from its units to the long table of metrics."""

import traceback
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass

import pandas as pd
from rich import progress
from rich.console import Console

from baselines.base import Prediction
from data_gen.dataset import LabelledDataset
from experiments.metrics import FAILED, SECONDS, score
from experiments.planning.plan import Plan
from experiments.reporting.tables import COLUMNS
from experiments.running.datasets import RecentDatasets
from experiments.running.store import Record, Store
from experiments.running.units import Unit
from experiments.running.workers import Failure, run_units


@dataclass(frozen=True)
class _Slot:
    """A unit's place in the table."""

    setting: str
    method: str
    seed: int


def run_plan(plan: Plan, console: Console) -> pd.DataFrame:
    """Score every unit, computing those that are not stored, and report failures as they come."""
    units = _schedule(plan)
    store = Store(plan.store_dir)
    datasets = RecentDatasets(2 * _batch_size(plan))
    values: dict[_Slot, dict[str, float]] = {}

    def finish(slot: _Slot, outcome: Record | Failure) -> None:
        scored = _score(plan, outcome, lambda: datasets.get(units[slot].source, slot.seed))
        if isinstance(scored, Failure):
            heading = f"FAILED: {slot.method}, setting {slot.setting}, seed {slot.seed}"
            console.out(heading, style="bold red", highlight=False)
            console.out(scored.details, highlight=False)
        values[slot] = {FAILED: 1.0} if isinstance(scored, Failure) else scored

    for slot, unit in units.items():
        if record := store.load(unit.key):
            finish(slot, record)
    missing = [slot for slot in units if slot not in values]
    console.out(f"{plan.name}: {len(values)} units stored, {len(missing)} to run", highlight=False)

    outcomes = run_units([units[slot] for slot in missing], store, plan.n_workers, datasets)
    with _progress_bar(console) as bar, closing(outcomes):
        task = bar.add_task(plan.name, total=len(missing))
        for done, (position, outcome) in enumerate(outcomes, start=1):
            finish(missing[position], outcome)
            bar.advance(task)
            if not console.is_terminal and done % max(len(missing) // 10, 1) == 0:
                console.print(bar.get_renderable())  # a log file gets a line for each tenth

    lines = [
        (plan.name, setting.name, method, seed, metric, value)
        for setting in plan.settings
        for method in setting.methods
        for seed in plan.seeds
        for metric, value in values[_Slot(setting.name, method, seed)].items()
    ]
    return pd.DataFrame(lines, columns=COLUMNS)


def _score(
    plan: Plan, outcome: Record | Failure, dataset: Callable[[], LabelledDataset]
) -> dict[str, float] | Failure:
    if isinstance(outcome, Failure):
        return outcome
    if not isinstance(outcome.result, Prediction):
        return Failure(f"A method returns a Prediction, not a {type(outcome.result).__name__}.")
    try:
        return {**score(plan.metrics, dataset(), outcome.result), SECONDS: outcome.seconds}
    except Exception:
        return Failure(traceback.format_exc())


def _schedule(plan: Plan) -> dict[_Slot, Unit]:
    """Order the units in small batches of data sets, method by method within a batch.

    Workers then seldom wait for each other's shared steps, and slow and fast methods alternate
    often enough for the time left to be estimated.
    """
    datasets = [(setting, seed) for seed in plan.seeds for setting in plan.settings]
    methods = dict.fromkeys(method for setting in plan.settings for method in setting.methods)
    size = _batch_size(plan)
    return {
        _Slot(setting.name, method, seed): Unit(setting.source, seed, setting.methods[method])
        for start in range(0, len(datasets), size)
        for method in methods
        for setting, seed in datasets[start : start + size]
        if method in setting.methods
    }


def _batch_size(plan: Plan) -> int:
    return 2 * max(plan.n_workers, 1)


def _progress_bar(console: Console) -> progress.Progress:
    return progress.Progress(
        progress.TextColumn("{task.description}"),
        progress.BarColumn(bar_width=30),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("elapsed,"),
        progress.TimeRemainingColumn(),
        progress.TextColumn("left"),
        console=console,
        transient=True,
        speed_estimate_period=3600,  # the default 30 s follows whichever method is running
    )
