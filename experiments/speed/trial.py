"""One timed run, as a program: it reads a `Trial` from one file and writes its result to another.

A trial holds tables and the truth that its method declared. The labels stay with the runner.
"""

import math
import pickle
import sys
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from time import perf_counter, process_time
from typing import Any

from baselines.base import Prediction, Step, Task
from baselines.logs.each_log import logs_of

NEW_ROWS, REPEATS = 200, 3


@dataclass(frozen=True)
class Measured:
    seconds: float
    peak_megabytes: float | None = None
    prediction: Prediction | None = None
    cpu_seconds: float | None = None  # of all threads of the process


@dataclass(frozen=True)
class Handed:
    """A task's `run_shared`, for steps whose results were computed off the clock."""

    results: Mapping[Step[Any], Any]
    task: Task

    def __call__(self, step: Step[Any]) -> Any:
        return self.results[step] if step in self.results else step.run(self.as_task())

    def as_task(self) -> Task:
        return replace(self.task, run_shared=self)


@dataclass(frozen=True)
class Trial:
    method: Any
    task: Task
    warm_up: Task | None
    one_row: bool
    new_rows: bool = False
    live: bool = False

    def measure(self) -> Measured:
        if self.warm_up is not None:
            self._time(self.warm_up)
        return self._time(self.task)

    def _time(self, task: Task) -> Measured:
        if self.one_row:
            return Measured(self._seconds_a_row(task))
        if self.live:
            return self._time_live(task)
        if self.new_rows:
            return self._time_new_rows(task)
        started, worked = perf_counter(), process_time()
        prediction = self.method.run(task)
        seconds, cpu_seconds = perf_counter() - started, process_time() - worked
        return Measured(
            seconds, peak_megabytes(), Prediction(scores=prediction.scores), cpu_seconds
        )

    def _time_new_rows(self, task: Task) -> Measured:
        (log,) = logs_of(task)
        model = self.method.fit(replace(task, frame=log.reference))
        started, worked = perf_counter(), process_time()
        for _ in range(REPEATS):
            model.explain(log.frame)
        seconds, cpu_seconds = perf_counter() - started, process_time() - worked
        return Measured(seconds / REPEATS, cpu_seconds=cpu_seconds / REPEATS)

    def _time_live(self, task: Task) -> Measured:
        """For each row, without the fit and without cutting the log into batches."""
        explain, batches = self.method.batches(task)
        seconds, cpu_seconds, n_rows = 0.0, 0.0, 0
        for rows in batches:
            started, worked = perf_counter(), process_time()
            len(explain(rows).episodes)
            seconds += perf_counter() - started
            cpu_seconds += process_time() - worked
            n_rows += len(rows)
        return Measured(seconds / n_rows, peak_megabytes(), cpu_seconds=cpu_seconds / n_rows)

    def _seconds_a_row(self, task: Task) -> float:
        """The mean over the last rows, clean and anomalous, which the fit does not see."""
        n_new = min(NEW_ROWS, len(task.frame) // 2)
        model = self.method.fit(replace(task, frame=task.frame.iloc[:-n_new]))
        rows = [task.frame.iloc[[position]] for position in range(-n_new, 0)]
        started = perf_counter()
        for row in rows:
            model.explain(row)
        return (perf_counter() - started) / n_new


def peak_megabytes() -> float:
    """The peak resident memory of this process plus that of each living descendant.

    NaN outside Linux. `getrusage` will not do: a new process inherits its parent's peak there.
    """
    own = Path("/proc/self/status")
    if not own.exists():
        return math.nan
    statuses = []
    for file in Path("/proc").glob("[0-9]*/status"):
        with suppress(OSError):  # the process has just ended
            statuses.append(_fields(file))
    family = [_fields(own)]
    for member in family:
        family.extend(status for status in statuses if status["PPid"] == member["Pid"])
    return sum(map(_peak, family))


def own_peak_megabytes(status: Path) -> float:
    """Of the process with this file in /proc."""
    return _peak(_fields(status))


def _peak(fields: dict[str, str]) -> float:
    return int(fields.get("VmHWM", "0").removesuffix("kB")) * 1024 / 1e6


def _fields(status: Path) -> dict[str, str]:
    lines = (line.partition(":") for line in status.read_text(errors="replace").splitlines())
    return {name: value.strip() for name, _, value in lines}


if __name__ == "__main__":
    source, target = map(Path, sys.argv[1:])
    with source.open("rb") as file:
        trial = pickle.load(file)
    target.write_bytes(pickle.dumps(trial.measure()))
