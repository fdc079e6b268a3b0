"""Timing every run of a plan, one at a time, each in a fresh process. Nothing is stored."""

import pickle
import traceback
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd
from rich.console import Console

from baselines.base import Task
from data_gen.dataset import LabelledDataset
from experiments.metrics import FAILED, SECONDS, score
from experiments.planning.availability import why_unavailable
from experiments.planning.plan import Plan, Setting
from experiments.reporting.tables import COLUMNS
from experiments.running.units import granted_recordings, granted_truth
from experiments.speed import trial
from experiments.speed.plan import warm_up_source
from experiments.speed.processes import ProcessError, run_python
from experiments.speed.schema import CPU, MEMORY, RECALL, SKIPPED, SpeedConfig, Timed
from experiments.speed.trial import Handed, Measured, Trial

TABLE_FILE = "table.csv"  # a command that names it finds its case's table there


def time_plan(plan: Plan, config: SpeedConfig, console: Console) -> pd.DataFrame:
    """The long table. A case has one data set; `seed` is the method's, and differs by run."""
    warm_up = warm_up_source(config).generate(config.first_seed)
    lines = []
    for setting in plan.settings:
        try:
            setting.source.check()
        except (OSError, ValueError) as error:
            console.out(f"{setting.name}: skipped. {error}", highlight=False)
            first = config.first_seed
            lines += [(plan.name, setting.name, it, first, SKIPPED, 1.0) for it in setting.methods]
            continue
        case = _Case(config, setting, setting.source.generate(config.first_seed), warm_up)
        for method, seed in case.schedule():
            values, details = case.attempt(method, seed)
            console.out(f"{setting.name}, {method}, seed {seed}: {details}", highlight=False)
            lines += [(plan.name, setting.name, method, seed, *item) for item in values.items()]
    return pd.DataFrame(lines, columns=COLUMNS)


@dataclass(frozen=True)
class _Case:
    config: SpeedConfig
    setting: Setting
    dataset: LabelledDataset
    warm_up: LabelledDataset

    def schedule(self) -> Iterator[tuple[str, int]]:
        """The methods take turns, so that a slow spell of the machine falls on all of them."""
        runs = self.config.cases[self.setting.name].runs
        for turn in range(self.config.seeds):
            for name, method in self.setting.methods.items():
                if turn < (1 if why_unavailable(method) else runs[name]):
                    yield name, self.config.first_seed + turn

    def attempt(self, name: str, seed: int) -> tuple[dict[str, float], str]:
        """A run's metrics, and what to print about it."""
        if reason := why_unavailable(self.setting.methods[name]):
            return {SKIPPED: 1.0}, f"skipped. {reason}"
        try:
            with TemporaryDirectory() as folder:
                measured = self._measure(name, seed, Path(folder))
            values = {SECONDS: measured.seconds}
            if measured.cpu_seconds is not None:
                values[CPU] = measured.cpu_seconds
            if measured.peak_megabytes is not None:
                values[MEMORY] = measured.peak_megabytes
            # Without the faulty columns there is no recall.
            if measured.prediction is not None and self.dataset.faulty_rows is None:
                values |= score([RECALL], self.dataset, measured.prediction)
        except ProcessError as error:
            return {FAILED: 1.0}, f"FAILED\n{error}"
        except Exception:
            return {FAILED: 1.0}, f"FAILED\n{traceback.format_exc()}"
        return values, f"{measured.seconds:.4g} s"

    def _measure(self, name: str, seed: int, folder: Path) -> Measured:
        method: Any = self.setting.methods[name]
        timed = self.config.cases[self.setting.name].timed
        empty_cache = {"NUMBA_CACHE_DIR": str(folder / "cache")}
        if timed is Timed.command:
            if TABLE_FILE in method.arguments:
                self.dataset.frame.to_csv(folder / TABLE_FILE, index=False, float_format="%.6g")
            for arguments in getattr(method, "before", None) or [method.arguments]:
                run_python(arguments, folder, inside=True)  # writes the bytecode, reads files in
            variables = empty_cache if getattr(method, "first_run", False) else {}
            return run_python(method.arguments, folder, inside=True, **variables)

        cold = timed is Timed.first_use
        task = self._task(name, self.dataset, seed)
        # A live log warms up on its own first rows, since the table's have no memory.
        warm_up = None if cold or timed is Timed.live else self._task(name, self.warm_up, seed)
        source, target = folder / "trial", folder / "measured"
        sorts = [timed is it for it in (Timed.one_row, Timed.new_rows, Timed.live)]
        with source.open("wb") as file:
            pickle.dump(
                Trial(method, task, warm_up, *sorts),
                file,
                protocol=5,
            )
        variables = empty_cache if cold else {}
        run_python(
            ["-m", trial.__name__, str(source), str(target)], folder, inside=False, **variables
        )
        return pickle.loads(target.read_bytes())

    def _task(self, name: str, dataset: LabelledDataset, seed: int) -> Task:
        method: Any = self.setting.methods[name]
        granted = {need: granted_truth(dataset, need) for need in method.needs}
        recordings = granted_recordings(dataset, method.needs)
        task = Task(dataset.frame, seed, granted, recordings=recordings)
        if name in self.config.free_detector:
            return Handed({method.detector: method.detector.run(task)}, task).as_task()
        return task
