"""How well cell scores rank the root causes within a row, averaged over the anomalous rows.

Ties share credit: each metric is its expected value when they are broken at random.
Blank cells do not compete.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from baselines.base import Prediction
from data_gen.dataset import LabelledDataset
from experiments.metrics.shared import ratio, roc_auc


def top_k_recall(
    dataset: LabelledDataset, prediction: Prediction, k: int | None = None
) -> float | None:
    """Share of a row's root causes among its k top scores. By default k is their number."""
    if prediction.scores is None:
        return None
    causes = _Causes.of(dataset, prediction.scores)
    places = causes.in_row if k is None else k
    return causes.mean(np.clip((places - causes.higher) / causes.tied, 0, 1))


def average_precision(dataset: LabelledDataset, prediction: Prediction) -> float | None:
    """The share of root causes among the cells ranked down to each root cause."""
    if prediction.scores is None:
        return None
    causes = _Causes.of(dataset, prediction.scores)
    ahead = np.arange(dataset.frame.shape[1])[:, None]  # tied cells that come before the cause
    share = (causes.tied_causes - 1) / np.maximum(causes.tied - 1, 1)
    precisions = (causes.higher_causes + ahead * share + 1) / (causes.higher + ahead + 1)
    return causes.mean(precisions.mean(axis=0, where=ahead < causes.tied))


def auc(dataset: LabelledDataset, prediction: Prediction) -> float | None:
    """The chance that a root cause outscores another cell of its row, in rows that have one."""
    if prediction.scores is None:
        return None
    present, truth = dataset.frame.notna().to_numpy(), dataset.root_causes
    rows = np.flatnonzero(dataset.anomalous_rows & (present & ~truth).any(axis=1))
    areas = [
        roc_auc(prediction.scores[row, present[row]], truth[row, present[row]]) for row in rows
    ]
    return ratio(sum(areas), len(areas))


@dataclass(frozen=True)
class _Causes:
    """For each root cause, counts of the cells in its row. The tied ones include itself."""

    in_row: NDArray[np.int_]
    higher: NDArray[np.int_]
    tied: NDArray[np.int_]
    higher_causes: NDArray[np.int_]
    tied_causes: NDArray[np.int_]
    n_rows: int

    @classmethod
    def of(cls, dataset: LabelledDataset, scores: NDArray[np.float64]) -> "_Causes":
        rows, columns = np.nonzero(dataset.root_causes)
        scores = np.where(dataset.frame.isna(), -np.inf, scores)
        rivals, own, truth = scores[rows], scores[rows, columns, None], dataset.root_causes[rows]
        higher, tied = rivals > own, rivals == own
        return cls(
            in_row=truth.sum(axis=1),
            higher=higher.sum(axis=1),
            tied=tied.sum(axis=1),
            higher_causes=(higher & truth).sum(axis=1),
            tied_causes=(tied & truth).sum(axis=1),
            n_rows=dataset.anomalous_rows.sum(),
        )

    def mean(self, credit: NDArray[np.float64]) -> float:
        """Over the causes of each row, then over the rows."""
        return ratio((credit / self.in_row).sum(), self.n_rows)
