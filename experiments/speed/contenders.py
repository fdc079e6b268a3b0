"""The library as its users call it.

The methods in `baselines` keep to one thread, and copy every result for the runner to store.
"""

from dataclasses import dataclass, replace
from typing import Any, Literal

import cali
from baselines.base import Need, Prediction, Task
from baselines.logs.cali_time import fitted, with_times
from baselines.logs.each_log import logs_of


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
class Command:
    """What follows `python` on a command line.

    It runs once off the clock, unless other commands are to run `before` it. A `first_run` finds
    no machine code in the cache.
    """

    arguments: tuple[str, ...]
    before: tuple[tuple[str, ...], ...] = ()
    first_run: bool = False
