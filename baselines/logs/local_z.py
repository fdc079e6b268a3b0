"""A z-score against the rows just before, which follows a level that has moved for good."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from baselines.base import Need, Prediction, Task
from baselines.logs.each_log import Log, on_each_log
from baselines.settings import check_between, check_whole

RESTING_SPREAD = 1e-3  # stands in for that of a column that never moves in the reference


@dataclass(frozen=True)
class LocalZ:
    """Scores a cell by its distance from the mean of the `window` rows before it, in their spread.

    A column ranks as a cause by its mean squared score against the rows before the incident. Those
    are the log's first `window` rows or, if it has no more than that, the reference's last.
    A spread is at least `floor` times the reference's, or any move of a resting column would lead.
    """

    window: int = 200
    floor: float = 0.3

    def __post_init__(self) -> None:
        check_whole("window", self.window, 2)
        check_between("floor", self.floor, 0, np.inf)

    @property
    def needs(self) -> frozenset[Need]:
        return frozenset()

    def run(self, task: Task) -> Prediction:
        return on_each_log(task, self._least_spreads, self._explain)

    def _least_spreads(self, log: Log) -> pd.Series:
        varying = log.reference.max() > log.reference.min()
        return self.floor * log.reference.std().where(varying, RESTING_SPREAD)

    def _explain(self, least: pd.Series, log: Log) -> Prediction:
        frame, tail = log.frame, log.reference.iloc[-self.window :]
        # The end of a log that is its own reference does not come before its start.
        rows = frame if log.reference is frame else pd.concat([tail, frame], ignore_index=True)
        earlier = rows.shift().rolling(self.window, min_periods=2)
        distances = (rows - earlier.mean()).abs() / earlier.std().clip(lower=least, axis=1)
        scores = distances.iloc[-len(frame) :].fillna(0).to_numpy(dtype=float)

        before, incident = frame.iloc[: self.window], frame.iloc[self.window :]
        if incident.empty:
            before, incident = tail, frame
        squares = ((incident - before.mean()) / np.fmax(before.std(), least)) ** 2
        causes = squares.mean().fillna(0).to_numpy(dtype=float)
        return Prediction(scores=scores, row_scores=scores.max(axis=1), causes=causes[None])
