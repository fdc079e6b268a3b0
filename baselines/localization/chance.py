"""The floor of every localization metric."""

from dataclasses import dataclass

import numpy as np

from baselines.base import Need, Prediction, Task


@dataclass(frozen=True)
class Chance:
    """Ties all cells. Ties share credit, so this earns exactly what guessing does on average."""

    @property
    def needs(self) -> frozenset[Need]:
        return frozenset()

    def run(self, task: Task) -> Prediction:
        return Prediction(scores=np.zeros(task.frame.shape))
