"""The Hampel filter (Pearson, 2002)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from baselines.base import Need, Prediction, Task
from baselines.logs.each_log import Log, on_each_log
from baselines.settings import check_between, check_whole

MAD_TO_SD = 1.4826


@dataclass(frozen=True)
class Hampel:
    """Overwrites a reading that is `threshold` robust deviations from its window's median.

    The window holds `half_width` readings on each side. Its deviation is at least the column's
    median step, since that of a coarse or resting sensor is 0, and any move would be a fault.
    """

    half_width: int = 12
    threshold: float = 3.0

    def __post_init__(self) -> None:
        check_whole("half_width", self.half_width, 1)
        check_between("threshold", self.threshold, 0, np.inf)

    @property
    def needs(self) -> frozenset[Need]:
        return frozenset()

    def run(self, task: Task) -> Prediction:
        return on_each_log(task, _median_steps, self._explain)

    def _explain(self, floors: list[float], log: Log) -> Prediction:
        values = log.frame.to_numpy(dtype=float)
        medians, scores = np.zeros((2, *values.shape))
        for column, floor in enumerate(floors):
            if (seen := ~np.isnan(values[:, column])).any():
                medians[seen, column], scores[seen, column] = self._filter(
                    values[seen, column], floor
                )
        flagged = (scores > self.threshold) & ~log.frame.columns.isin(log.trusted)
        return Prediction(
            scores=scores,
            flagged=flagged,
            kinds=np.where(flagged, "measurement", "clean"),
            row_scores=scores.max(axis=1),
            repairs=np.where(flagged, medians, np.nan),
        )

    def _filter(self, readings: NDArray[np.float64], floor: float) -> tuple[np.ndarray, np.ndarray]:
        padded = np.pad(readings, self.half_width, mode="reflect")
        windows = sliding_window_view(padded, 2 * self.half_width + 1)
        medians = np.median(windows, axis=1)
        spreads = MAD_TO_SD * np.median(np.abs(windows - medians[:, None]), axis=1)
        return medians, np.abs(readings - medians) / np.maximum(spreads, floor)


def _median_steps(log: Log) -> list[float]:
    steps: pd.DataFrame = log.reference.diff().abs()
    return steps.where(steps > 0).median().fillna(1.0).tolist()
