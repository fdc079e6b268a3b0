"""SCM: blame the values that are unlikely given their parents."""

from dataclasses import dataclass

from baselines.base import Detector, GraphSource, Need, Prediction, Task
from baselines.detection.split import normal_rows, split_needs
from baselines.settings import check_regressor
from cali import CALI


@dataclass(frozen=True)
class SCMAttribution:
    """Scores a cell by -log p(value | parents), with CALI's model fitted to the normal rows."""

    graph: GraphSource
    detector: Detector
    regressor: str = "spline"

    def __post_init__(self) -> None:
        check_regressor(self.regressor)

    @property
    def needs(self) -> frozenset[Need]:
        return self.graph.needs | split_needs(self.detector)

    def run(self, task: Task) -> Prediction:
        graph = task.shared(self.graph)
        model = CALI(graph=graph, regressor=self.regressor, random_state=task.seed, n_jobs=1)
        model.fit(task.frame[normal_rows(task, self.detector)])
        return Prediction(scores=-model.log_conditionals(task.frame).to_numpy(), graph=graph)
