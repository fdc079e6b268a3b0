"""The alarm that is always on, which shows what a score is worth without any detection."""

from dataclasses import dataclass

import numpy as np

from baselines.base import Need, Prediction, Task


@dataclass(frozen=True)
class AlwaysAlarm:
    """Flags every reading, and gives all the same score."""

    @property
    def needs(self) -> frozenset[Need]:
        return frozenset()

    def run(self, task: Task) -> Prediction:
        read = task.frame.notna().to_numpy()
        return Prediction(scores=read.astype(float), flagged=read, row_scores=np.ones(len(read)))
