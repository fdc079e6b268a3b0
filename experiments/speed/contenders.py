"""The library as its users call it.

The methods in `baselines` keep to one thread, and copy every result for the runner to store.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal

import pandas as pd

import cali
from baselines.base import Need, Prediction, Task
from baselines.logs.cali_time import TIME, fitted, with_times
from baselines.logs.each_log import logs_of

WARM_UP_ROWS = 500


@dataclass(frozen=True)
class Library:
    """An estimator with its default settings, which use every core."""

    estimator: Literal["CALIPlus", "CALI"] = "CALIPlus"
    graph_given: bool = True

    @property
    def needs(self) -> frozenset[Need]:
        return frozenset({Need.GRAPH} if self.graph_given else ())

    def fit(self, task: Task) -> Any:
        graph = task.given(Need.GRAPH) if self.graph_given else None
        return getattr(cali, self.estimator)(graph=graph, random_state=task.seed).fit(task.frame)

    def run(self, task: Task) -> Prediction:
        (log,) = logs_of(task)
        model = self.fit(replace(task, frame=log.reference))
        return Prediction(scores=model.explain(log.frame).scores.to_numpy())


@dataclass(frozen=True)
class LogLibrary:
    """CALITime on one log, without a graph and on every core."""

    @property
    def needs(self) -> frozenset[Need]:
        return frozenset()

    def run(self, task: Task) -> Prediction:
        (log,) = logs_of(task)
        result = fitted(log, task.seed, n_jobs=-1).explain(with_times(log.frame, log.times))
        return Prediction(scores=result.scores.to_numpy())


@dataclass(frozen=True)
class LiveLog:
    """A fitted CALITime on new rows, on one core. Each answer's episodes are read.

    Parameters
    ----------
    at_once : int or None
        The rows in each update of a monitor. None gives the whole log to `explain`.
    laps : int
        How often the log comes, each time at later dates; so that a long one takes no memory.
    """

    at_once: int | None = None
    laps: int = 1

    @property
    def needs(self) -> frozenset[Need]:
        return frozenset()

    def batches(self, task: Task) -> tuple[Callable[[pd.DataFrame], Any], Iterator[pd.DataFrame]]:
        """What explains a batch of rows, and the batches."""
        (log,) = logs_of(task)
        model, frame = fitted(log, task.seed, n_jobs=1), with_times(log.frame, log.times)
        size = self.at_once or len(frame)
        for warm_up in (model.explain, model.monitor().update):
            warm_up(frame[:WARM_UP_ROWS])

        def batches() -> Iterator[pd.DataFrame]:
            rows = frame
            for _ in range(self.laps):
                yield from (rows[start : start + size] for start in range(0, len(rows), size))
                if log.times is not None:
                    span = log.times[-1] - log.times[0] + (log.times[1] - log.times[0])
                    rows = with_times(log.frame, pd.DatetimeIndex(rows[TIME] + span))

        return model.monitor().update if self.at_once else model.explain, batches()


@dataclass(frozen=True)
class Command:
    """What follows `python` on a command line.

    It runs once off the clock, unless other commands are to run `before` it. A `first_run` finds
    no machine code in the cache.
    """

    arguments: tuple[str, ...]
    before: tuple[tuple[str, ...], ...] = ()
    first_run: bool = False
