"""CALI+ as a benchmarked method."""

from dataclasses import dataclass

from baselines.base import GraphSource, Need, Prediction, Task
from baselines.discovery.cali_graph import CaliGraph
from baselines.localization.explanation import as_posterior_prediction
from cali import InputError
from cali.errors import name_list
from cali.estimators.tables.cali_plus import PARTS, CALIPlus


@dataclass(frozen=True)
class Fitted:
    model: CALIPlus
    prediction: Prediction


@dataclass(frozen=True)
class CaliPlus:
    """Fits `cali.CALIPlus`, less the parts in `without`, to the table and explains it."""

    graph: GraphSource
    without: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not set(self.without) <= set(PARTS):
            raise InputError(f"without lists some of {name_list(PARTS)}, not {self.without!r}.")

    @property
    def needs(self) -> frozenset[Need]:
        return self.graph.needs

    def run(self, task: Task) -> Prediction:
        return self.fitted(task).prediction

    def fitted(self, task: Task) -> Fitted:
        """One seed and one result, whether CALI+ is being scored or is feeding another method."""
        return task.shared(_Fit(self))


@dataclass(frozen=True)
class _Fit:
    method: CaliPlus

    @property
    def needs(self) -> frozenset[Need]:
        return self.method.needs

    def run(self, task: Task) -> Fitted:
        # CALI+ learns its own graph, or it would take every direction for granted.
        source = self.method.graph
        graph = None if isinstance(source, CaliGraph) else task.shared(source)
        model = CALIPlus(graph, random_state=task.seed, n_jobs=1, without=self.method.without)
        return Fitted(model, as_posterior_prediction(model.fit(task.frame).explain(task.frame)))
