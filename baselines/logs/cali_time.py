"""CALITime as a benchmarked method: on a whole log, or following it as it comes."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

import cali
from baselines.base import Need, Prediction, Task
from baselines.localization.explanation import as_posterior_prediction
from baselines.logs.each_log import Log, on_each_log
from baselines.logs.verdicts import with_causes
from baselines.settings import check_flag

TIME = "__time__"


@dataclass(frozen=True)
class CaliTime:
    """Fits `cali.CALITime` to the reference, and explains the log.

    With `monitor`, the log goes through `model.monitor()`, which judges a row by no later one.
    """

    graph_given: bool = False
    monitor: bool = False

    def __post_init__(self) -> None:
        check_flag("graph_given", self.graph_given)
        check_flag("monitor", self.monitor)

    @property
    def needs(self) -> frozenset[Need]:
        return frozenset({Need.GRAPH} if self.graph_given else ())

    def run(self, task: Task) -> Prediction:
        explain = _follow if self.monitor else _explain
        return on_each_log(task, lambda log: fitted(log, task.seed, n_jobs=1), explain)


def fitted(log: Log, seed: int, n_jobs: int) -> Any:
    time = None if log.times is None else TIME
    model = cali.CALITime(
        log.graph,
        time=time,
        trusted=log.trusted,
        random_state=seed,
        n_jobs=n_jobs,
        healthy=log.healthy,
    )
    return model.fit(with_times(log.reference, log.reference_times))


def with_times(frame: pd.DataFrame, times: pd.DatetimeIndex | None) -> pd.DataFrame:
    return frame if times is None else frame.assign(**{TIME: times})


def _explain(model: Any, log: Log) -> Prediction:
    result = model.explain(with_times(log.frame, log.times))
    onsets = np.zeros(log.frame.shape, dtype=bool)
    for line, name in enumerate(result.episodes["column"]):
        onsets[result.episode_rows(line)[0], log.frame.columns.get_loc(name)] = True
    return replace(with_causes(result, log), onsets=onsets)


def _follow(model: Any, log: Log) -> Prediction:
    return as_posterior_prediction(model.monitor().update(with_times(log.frame, log.times)))
