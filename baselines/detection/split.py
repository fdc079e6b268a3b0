"""The split into normal and anomalous rows that most competitors assume."""

import numpy as np
from numpy.typing import NDArray

from baselines.base import Detector, Need, Task
from cali import InputError


def lowest_scoring_rows(task: Task, detector: Detector, share_dropped: float) -> NDArray[np.bool_]:
    """A mask of the rows that remain when the detector's top share is dropped."""
    row_scores = task.shared(detector).row_scores
    if row_scores is None:
        raise InputError(f"{type(detector).__name__} gives no row scores, so it is no detector.")
    n_kept = len(row_scores) - round(share_dropped * len(row_scores))
    if n_kept < 2:
        raise InputError(
            f"Dropping {share_dropped:.0%} of {len(row_scores)} rows leaves too few to learn from."
        )
    kept = np.zeros(len(row_scores), dtype=bool)
    kept[np.argsort(row_scores, kind="stable")[:n_kept]] = True
    return kept


def normal_rows(task: Task, detector: Detector) -> NDArray[np.bool_]:
    """Drop as many of the detector's top rows as are truly anomalous."""
    return lowest_scoring_rows(task, detector, task.given(Need.CONTAMINATION))


def split_needs(detector: Detector) -> frozenset[Need]:
    """What a method must declare to call `normal_rows`."""
    return detector.needs | {Need.CONTAMINATION}
