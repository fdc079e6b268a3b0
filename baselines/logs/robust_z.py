"""The robust scorer of BARO (Pham, Ha and Zhang, 2024)."""

from dataclasses import dataclass

import pandas as pd

from baselines.base import Need, Prediction, Task
from baselines.logs.each_log import Log, on_each_log


@dataclass(frozen=True)
class RobustZ:
    """Scores a cell by its distance from the reference's median, in interquartile ranges.

    A column ranks as a cause by its largest score. Where the range is 0, the unit is 1.
    """

    @property
    def needs(self) -> frozenset[Need]:
        return frozenset()

    def run(self, task: Task) -> Prediction:
        return on_each_log(task, lambda log: log.reference.quantile([0.25, 0.5, 0.75]), _explain)


def _explain(quartiles: pd.DataFrame, log: Log) -> Prediction:
    spread = quartiles.loc[0.75] - quartiles.loc[0.25]
    distances = (log.frame - quartiles.loc[0.5]).abs() / spread.where(spread > 0, 1.0)
    scores = distances.fillna(0).to_numpy(dtype=float)
    return Prediction(
        scores=scores, row_scores=scores.max(axis=1), causes=scores.max(axis=0, keepdims=True)
    )
