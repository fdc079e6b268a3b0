"""PyOD's local outlier factor."""

from dataclasses import dataclass

from baselines.base import Need, Prediction, Task
from baselines.columns import sorted_values
from cali.inputs.settings import check_count
from cali.runtime.extras import require


@dataclass(frozen=True)
class LOF:
    """Scores a row by how much sparser its surroundings are than those of its neighbours."""

    n_neighbours: int = 10

    def __post_init__(self) -> None:
        check_count("n_neighbours", self.n_neighbours, least=1)

    @property
    def needs(self) -> frozenset[Need]:
        return frozenset()

    def run(self, task: Task) -> Prediction:
        detector = require("pyod.models.lof", extra="bench").LOF(n_neighbors=self.n_neighbours)
        return Prediction(row_scores=detector.fit(sorted_values(task.frame)).decision_scores_)
