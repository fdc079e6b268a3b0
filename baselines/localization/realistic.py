"""The paper's realistic evaluation: root causes are sought only in the rows that are detected."""

from dataclasses import dataclass, replace

import numpy as np

from baselines.base import Detector, Method, Need, Prediction, Task
from baselines.columns import in_frame_order
from baselines.detection.split import normal_rows, split_needs
from cali import InputError
from cali.arrays import Ints


@dataclass(frozen=True)
class Realistic:
    """Flags the localizer's top cells within the detector's top rows.

    It is told how many rows are anomalous and how many cells are root causes, but not which.
    """

    localizer: Method
    detector: Detector

    @property
    def needs(self) -> frozenset[Need]:
        own = split_needs(self.detector) | {Need.CAUSES_PER_ROW}
        return own | (self.localizer.needs - {Need.ROWS})

    def run(self, task: Task) -> Prediction:
        rows = np.flatnonzero(~normal_rows(task, self.detector))
        scores = self._explain(task, rows).scores
        if scores is None:
            raise InputError(f"{type(self.localizer).__name__} gives no scores to threshold.")
        scores = scores[rows]
        lots = in_frame_order(np.random.default_rng(task.seed).random(scores.shape), task.frame)
        ranking = np.lexsort((lots.ravel(), -scores.ravel()))
        top = ranking[: round(task.given(Need.CAUSES_PER_ROW) * len(rows))]
        top_rows, top_columns = np.divmod(top, scores.shape[1])
        flagged = np.zeros(task.frame.shape, dtype=bool)
        flagged[rows[top_rows], top_columns] = True
        return Prediction(flagged=flagged)

    def _explain(self, task: Task, rows: Ints) -> Prediction:
        if Need.ROWS not in self.localizer.needs:
            return task.shared(self.localizer)
        # Not as a shared step, which would be granted the truly anomalous rows.
        return self.localizer.run(replace(task, granted={**task.granted, Need.ROWS: rows}))
