"""CALI+ on logs, whose rows it takes to be independent."""

from dataclasses import dataclass

from baselines.base import Need, Prediction, Task
from baselines.logs.each_log import Log, on_each_log
from baselines.logs.verdicts import with_causes
from cali.estimators.tables.cali_plus import CALIPlus


@dataclass(frozen=True)
class CaliPlusOnLogs:
    """Fits `cali.CALIPlus` to the reference, learning its graph, and explains the log."""

    @property
    def needs(self) -> frozenset[Need]:
        return frozenset()

    def run(self, task: Task) -> Prediction:
        def fit(log: Log) -> CALIPlus:
            model = CALIPlus(trusted=log.trusted, random_state=task.seed, n_jobs=1)
            return model.fit(log.reference)

        return on_each_log(task, fit, lambda model, log: with_causes(model.explain(log.frame), log))
