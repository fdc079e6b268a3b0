"""Score Ordering (Orchard et al., 2025), for which there is no package."""

from dataclasses import dataclass

from baselines.base import Detector, Need, Prediction, Task
from baselines.detection.split import normal_rows, split_needs
from baselines.marginal import SCORERS, check_scorer, information, score_columns


@dataclass(frozen=True)
class ScoreOrdering:
    """Blames the values that are most unusual for their own column."""

    detector: Detector
    scorer: str = "rescaled_median_cdf"

    def __post_init__(self) -> None:
        check_scorer(self.scorer)

    @property
    def needs(self) -> frozenset[Need]:
        return split_needs(self.detector)

    def run(self, task: Task) -> Prediction:
        normal = normal_rows(task, self.detector)
        scores = score_columns(information(SCORERS[self.scorer]), task.frame, normal)
        return Prediction(scores=scores.to_numpy())
