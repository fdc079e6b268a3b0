"""The prefilters that train nothing."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from baselines.base import Need, Prediction, Task
from baselines.columns import sorted_values
from baselines.robust import median_distances
from cali import InputError


@dataclass(frozen=True)
class RobustZ:
    """A detector for `DetectorFilter`: a row's largest distance from a median, in MADs."""

    @property
    def needs(self) -> frozenset[Need]:
        return frozenset()

    def run(self, task: Task) -> Prediction:
        return Prediction(row_scores=median_distances(sorted_values(task.frame)).max(axis=1))


@dataclass(frozen=True)
class CleanRows:
    """Keeps exactly the rows without an anomaly, which it is told."""

    @property
    def needs(self) -> frozenset[Need]:
        return frozenset({Need.ROWS})

    def run(self, task: Task) -> NDArray[np.bool_]:
        clean = np.ones(len(task.frame), dtype=bool)
        clean[task.given(Need.ROWS)] = False
        if clean.sum() < 2:
            raise InputError(
                f"{clean.sum()} of {len(clean)} rows are clean: too few to learn from."
            )
        return clean
