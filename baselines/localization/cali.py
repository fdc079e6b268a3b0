"""The paper's algorithm as a benchmarked method."""

from dataclasses import dataclass

from baselines.base import GraphSource, Need, Prediction, Task
from baselines.localization.explanation import as_prediction
from baselines.settings import check_regressor
from cali import CALI
from cali.inputs.settings import check_count


@dataclass(frozen=True)
class Cali:
    """Fits `cali.CALI` to the contaminated table and explains it."""

    graph: GraphSource
    regressor: str = "spline"
    n_samples: int = 100

    def __post_init__(self) -> None:
        check_regressor(self.regressor)
        check_count("n_samples", self.n_samples, least=1)

    @property
    def needs(self) -> frozenset[Need]:
        return self.graph.needs

    def run(self, task: Task) -> Prediction:
        return task.shared(_Fit(self))


@dataclass(frozen=True)
class _Fit:
    """One seed and one result, whether CALI is being scored or is feeding another method."""

    method: Cali

    @property
    def needs(self) -> frozenset[Need]:
        return self.method.needs

    def run(self, task: Task) -> Prediction:
        model = CALI(
            graph=task.shared(self.method.graph),
            regressor=self.method.regressor,
            n_samples=self.method.n_samples,
            random_state=task.seed,
            n_jobs=1,
        )
        return as_prediction(model.fit(task.frame).explain(task.frame))
