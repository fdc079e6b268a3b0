"""The robust z-score of each value in its own column."""

from dataclasses import dataclass

from baselines.base import Need, Prediction, Task
from baselines.columns import in_frame_order, sorted_values
from baselines.robust import median_distances


@dataclass(frozen=True)
class MarginalZ:
    """Scores a cell by its distance from the column's median, in median absolute deviations."""

    @property
    def needs(self) -> frozenset[Need]:
        return frozenset()

    def run(self, task: Task) -> Prediction:
        distances = median_distances(sorted_values(task.frame))
        return Prediction(scores=in_frame_order(distances, task.frame))
