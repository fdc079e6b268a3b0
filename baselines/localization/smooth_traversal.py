"""Smooth Traversal (Orchard et al., 2025), for which there is no package."""

from dataclasses import dataclass

from baselines.base import Detector, GraphSource, Need, Prediction, Task
from baselines.detection.split import normal_rows, split_needs
from baselines.marginal import SCORERS, check_scorer, score_columns


@dataclass(frozen=True)
class SmoothTraversal:
    """Scores a cell by how much more unusual it is than its most unusual parent."""

    graph: GraphSource
    detector: Detector
    scorer: str = "rescaled_median_cdf"

    def __post_init__(self) -> None:
        check_scorer(self.scorer)

    @property
    def needs(self) -> frozenset[Need]:
        return self.graph.needs | split_needs(self.detector)

    def run(self, task: Task) -> Prediction:
        graph = task.shared(self.graph)
        marginal = score_columns(SCORERS[self.scorer], task.frame, normal_rows(task, self.detector))
        jumps = marginal.copy()
        for node in graph:
            if parents := list(graph.predecessors(node)):
                jumps[node] = (marginal[node] - marginal[parents].max(axis=1)).clip(lower=0)
        return Prediction(scores=jumps.to_numpy(), graph=graph)
