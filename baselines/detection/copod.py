"""PyOD's copula-based outlier detector."""

from dataclasses import dataclass

from baselines.base import Need, Prediction, Task
from baselines.columns import sorted_values
from cali.runtime.extras import require


@dataclass(frozen=True)
class COPOD:
    """Scores a row by minus the log tail probabilities of its values, summed over columns."""

    @property
    def needs(self) -> frozenset[Need]:
        return frozenset()

    def run(self, task: Task) -> Prediction:
        pyod = require("pyod.models.copod", extra="bench")
        return Prediction(row_scores=pyod.COPOD().fit(sorted_values(task.frame)).decision_scores_)
