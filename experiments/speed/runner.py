"""Timing every run of a plan, one at a time, each in a fresh process. Nothing is stored."""

import os
import pickle
import subprocess
import sys
import traceback
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any

import pandas as pd
from rich.console import Console

from baselines.base import Task
from data_gen.dataset import LabelledDataset
from experiments.availability import why_unavailable
from experiments.metrics import FAILED, SECONDS, score
from experiments.plan import Plan, Setting
from experiments.provenance import ROOT
from experiments.speed import trial
from experiments.speed.plan import warm_up_source
from experiments.speed.schema import MEMORY, RECALL, SKIPPED, SpeedConfig, Timed
from experiments.speed.trial import Handed, Measured, Trial
from experiments.tables import COLUMNS
from experiments.units import granted_recordings, granted_truth
from experiments.workers import ONE_THREAD


class ProcessError(Exception):
    """A timed process did not end well."""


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
        if timed is Timed.command:
            _run_python(method.arguments, folder)  # writes the bytecode, reads the files in
            return Measured(_run_python(method.arguments, folder))

        cold = timed is Timed.first_use
        task = self._task(name, self.dataset, seed)
        warm_up = None if cold else self._task(name, self.warm_up, seed)
        source, target = folder / "trial", folder / "measured"
        with source.open("wb") as file:
            pickle.dump(Trial(method, task, warm_up, timed is Timed.one_row), file, protocol=5)
        empty_cache = {"NUMBA_CACHE_DIR": str(folder / "numba")} if cold else {}
        _run_python(["-m", trial.__name__, str(source), str(target)], folder, **empty_cache)
        return pickle.loads(target.read_bytes())

    def _task(self, name: str, dataset: LabelledDataset, seed: int) -> Task:
        method: Any = self.setting.methods[name]
        granted = {need: granted_truth(dataset, need) for need in method.needs}
        recordings = granted_recordings(dataset, method.needs)
        task = Task(dataset.frame, seed, granted, recordings=recordings)
        if name in self.config.free_detector:
            return Handed({method.detector: method.detector.run(task)}, task).as_task()
        return task


def _run_python(arguments: Sequence[str], folder: Path, **variables: str) -> float:
    """Run this interpreter without limits on its threads, and return the wall seconds."""
    environment = {name: value for name, value in os.environ.items() if name not in ONE_THREAD}
    paths = filter(None, [str(ROOT), environment.get("PYTHONPATH")])
    environment |= {"PYTHONPATH": os.pathsep.join(paths), **variables}
    log = folder / "log"
    with log.open("wb") as output:
        started = perf_counter()
        status = subprocess.call(
            [sys.executable, *arguments], stdout=output, stderr=output, env=environment
        )
        seconds = perf_counter() - started
    if status:
        raise ProcessError(
            f"{log.read_text(errors='replace')}The process ended with status {status}."
        )
    return seconds
