"""Repair by approximate functional dependencies."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from baselines.base import Need, Task


@dataclass(frozen=True)
class DependencyRepair:
    """Gives the repaired table. Each column that determines a cell's own casts a vote, for the
    majority among the rows that agree in it. In a tie the recorded value stays. A column that
    none determines may be constant.

    Parameters
    ----------
    min_confidence : float
        The share of rows in which a dependency must hold.
    """

    min_confidence: float = 0.9

    needs = frozenset[Need]()

    def run(self, task: Task) -> pd.DataFrame:
        repaired = task.frame.copy()
        for name in task.frame:
            if ballots := list(self._ballots(task.frame, name)):
                for row, votes in pd.concat(ballots).groupby(level=0):
                    if task.frame.at[row, name] not in (leaders := votes.mode().tolist()):
                        repaired.at[row, name] = leaders[0]
            elif task.frame[name].value_counts(normalize=True).max() >= self.min_confidence:
                repaired[name] = task.frame[name].mode()[0]
        return repaired

    def _ballots(self, frame: pd.DataFrame, name: str) -> Iterator[pd.Series]:
        for other in frame.columns.drop(name):
            sizes = frame.groupby(other)[name].transform("size")
            alike = frame.groupby([other, name])[name].transform("size")
            shared, in_majority = sizes > 1, 2 * alike > sizes
            if shared.mean() <= 0.5:  # a key determines everything, and predicts nothing
                continue
            # Every column would seem to determine one that is nearly constant.
            commonest = frame.loc[shared, name].value_counts().max() / shared.sum()
            if commonest < in_majority[shared].mean() >= self.min_confidence:
                majority = frame[name].where(shared & in_majority)
                yield majority.groupby(frame[other]).transform("first").dropna()
