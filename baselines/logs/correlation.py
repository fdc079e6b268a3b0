"""Correlation with the target as a ranker of an incident's causes."""

from dataclasses import dataclass

import numpy as np

from baselines.base import Need, Prediction, Task
from baselines.logs.each_log import Log, on_each_log


@dataclass(frozen=True)
class TargetCorrelation:
    """Ranks the other columns by the size of their correlation with the target, within the log.

    With several targets, the largest counts. Without one, all columns tie. A blank stands at its
    column's mean, since the two readings of a column that is mostly blank would correlate fully.
    """

    @property
    def needs(self) -> frozenset[Need]:
        return frozenset()

    def run(self, task: Task) -> Prediction:
        return on_each_log(task, lambda _: None, lambda _, log: _ranking(log))


def _ranking(log: Log) -> Prediction:
    frame = log.frame
    varying = frame.max() > frame.min()
    centred = ((frame - frame.mean()) * varying).fillna(0).to_numpy(dtype=float)
    directions = centred / np.where(varying, np.linalg.norm(centred, axis=0), 1)
    is_target = frame.columns.isin(log.targets)
    sizes = np.abs(directions[:, is_target].T @ directions).max(axis=0, initial=0)
    return Prediction(causes=np.where(is_target, -np.inf, sizes)[None])
