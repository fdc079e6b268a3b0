"""Opt*: the best assignment under CALI's likelihood and the true rates."""

from dataclasses import dataclass

from baselines.base import GraphSource, Need, Prediction, Task
from baselines.localization.explanation import as_prediction
from cali import Opt


@dataclass(frozen=True)
class Exhaustive:
    """Runs `cali.Opt`, which takes only a few columns."""

    graph: GraphSource

    @property
    def needs(self) -> frozenset[Need]:
        return self.graph.needs | {Need.RATES}

    def run(self, task: Task) -> Prediction:
        rates = task.given(Need.RATES)
        model = Opt(graph=task.shared(self.graph), rates=rates, random_state=task.seed, n_jobs=1)
        return as_prediction(model.fit(task.frame).explain(task.frame))
