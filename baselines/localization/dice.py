"""DiCE (Mothilal et al., 2020): the random search that is dice-ml's default, on arrays.

dice-ml changes its candidates one DataFrame cell at a time, which takes minutes for a data set,
and it requires XGBoost and LightGBM.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from baselines.base import Detector, Need, Prediction, Task
from baselines.columns import in_frame_order, sorted_values
from baselines.detection.autoencoder import Autoencoder
from baselines.detection.split import normal_rows, split_needs
from cali.arrays import Floats
from cali.inputs.settings import check_count

Classifier = Callable[[Floats], NDArray[np.bool_]]  # which rows are normal

SMALL_QUANTILE = 0.1  # of a column's distances from its median; smaller changes may be undone


@dataclass(frozen=True)
class DiCE:
    """Scores a cell by the share of the row's counterfactuals that change it.

    A counterfactual is a changed row that the autoencoder takes for normal. The threshold makes
    it call as many rows anomalous as truly are. Rows not asked for score zero.

    Parameters
    ----------
    detector : Detector
        Chooses the normal rows, which train the autoencoder and give the range of new values.
    autoencoder : Autoencoder
        The model to explain.
    n_counterfactuals : int
        How many are kept for a row.
    n_candidates : int
        Copies of the row, each of which has one more value redrawn in every round.
    """

    detector: Detector
    autoencoder: Autoencoder = field(default_factory=Autoencoder)
    n_counterfactuals: int = 10
    n_candidates: int = 1000

    def __post_init__(self) -> None:
        check_count("n_counterfactuals", self.n_counterfactuals, least=1)
        check_count("n_candidates", self.n_candidates, least=1)

    @property
    def needs(self) -> frozenset[Need]:
        return split_needs(self.detector) | {Need.ROWS}

    def run(self, task: Task) -> Prediction:
        values, rows = sorted_values(task.frame), task.given(Need.ROWS)
        normal = values[normal_rows(task, self.detector)]
        model = self.autoencoder.train(normal, task.seed)
        threshold = np.quantile(model.row_scores(values), 1 - task.given(Need.CONTAMINATION))
        scores = np.zeros(values.shape)
        scores[rows] = self.importances(
            values[rows], normal, lambda changed: model.row_scores(changed) <= threshold, task.seed
        )
        return Prediction(scores=in_frame_order(scores, task.frame))

    def importances(self, rows: Floats, normal: Floats, is_normal: Classifier, seed: int) -> Floats:
        """Zero throughout a row for which no counterfactual is found."""
        rng = np.random.default_rng(seed)
        low, high = normal.min(axis=0), normal.max(axis=0)
        small = np.quantile(np.abs(normal - np.median(normal, axis=0)), SMALL_QUANTILE, axis=0)
        shares = np.zeros(rows.shape)
        for position, row in enumerate(rows):
            donors = rng.uniform(low, high, (self.n_candidates, len(row)))
            found = self._search(row, donors, is_normal, rng)
            if len(found):
                shares[position] = (sparsified(found, row, small, is_normal) != row).mean(axis=0)
        return shares

    def _search(
        self, row: Floats, donors: Floats, is_normal: Classifier, rng: np.random.Generator
    ) -> Floats:
        candidates, found = np.tile(row, (len(donors), 1)), np.empty((0, len(row)))
        for n_changes in range(1, len(row) + 1):
            cells = np.arange(len(donors)), rng.integers(len(row), size=len(donors))
            candidates[cells] = donors[cells]
            found = np.unique(np.concatenate([found, candidates[is_normal(candidates)]]), axis=0)
            if n_changes >= 2 and len(found) >= self.n_counterfactuals:
                break
        return rng.permutation(found)[: self.n_counterfactuals]


def sparsified(found: Floats, row: Floats, small: Floats, is_normal: Classifier) -> Floats:
    """Undo each small change that a counterfactual can do without, the widest column first."""
    for column in np.argsort(-small, kind="stable"):
        undone = found.copy()
        undone[:, column] = row[column]
        needless = (np.abs(found[:, column] - row[column]) <= small[column]) & is_normal(undone)
        found = np.where(needless[:, None], undone, found)
    return found
