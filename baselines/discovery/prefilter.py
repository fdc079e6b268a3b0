"""Keeping likely anomalies away from a graph learner."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from baselines.base import Detector, Need, Step, Task
from baselines.detection.split import lowest_scoring_rows
from baselines.settings import check_between

Prefilter = Step[NDArray[np.bool_]]  # true at the rows to learn from


@dataclass(frozen=True)
class DetectorFilter:
    """Drops a fixed share of the rows, those that a detector scores highest."""

    detector: Detector
    share_dropped: float = 0.05

    def __post_init__(self) -> None:
        check_between("share_dropped", self.share_dropped, 0, 1)

    @property
    def needs(self) -> frozenset[Need]:
        return self.detector.needs

    def run(self, task: Task) -> NDArray[np.bool_]:
        return lowest_scoring_rows(task, self.detector, self.share_dropped)
