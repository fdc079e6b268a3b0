"""AE-SHAP: Shapley values of an autoencoder's anomaly score."""

from dataclasses import dataclass, field

import numpy as np

from baselines.base import Detector, Need, Prediction, Task
from baselines.columns import in_frame_order, sorted_values
from baselines.detection.autoencoder import Autoencoder, TrainedAutoencoder
from baselines.detection.split import normal_rows, split_needs
from baselines.localization.coalitions import draw_coalitions
from baselines.localization.mixed_rows import mean_scores
from baselines.seeding import shortened
from cali.arrays import Floats
from cali.inputs.settings import check_count

ROWS_PER_DRAW = 16  # share their coalitions, and with them the background's part of the work


@dataclass(frozen=True)
class AutoencoderShap:
    """Kernel SHAP on an autoencoder trained on the normal rows. Rows not asked for score zero.

    Parameters
    ----------
    detector : Detector
        Chooses the normal rows.
    autoencoder : Autoencoder
        The model to explain.
    n_background : int
        Normal rows that stand in for the columns left out of a coalition.
    coalitions_per_column : int
        The number of coalitions evaluated for a row, divided by the number of columns.
    """

    detector: Detector
    autoencoder: Autoencoder = field(default_factory=Autoencoder)
    n_background: int = 100
    coalitions_per_column: int = 32

    def __post_init__(self) -> None:
        check_count("n_background", self.n_background, least=1)
        check_count("coalitions_per_column", self.coalitions_per_column, least=4)

    @property
    def needs(self) -> frozenset[Need]:
        return split_needs(self.detector) | {Need.ROWS}

    def run(self, task: Task) -> Prediction:
        values, rows = sorted_values(task.frame), task.given(Need.ROWS)
        scores = np.zeros(values.shape)
        if len(rows) == 0:
            return Prediction(scores=scores)
        normal = values[normal_rows(task, self.detector)]
        model = self.autoencoder.train(normal, task.seed)
        background = np.random.default_rng(task.seed).permutation(normal)[: self.n_background]
        n_coalitions = self.coalitions_per_column * values.shape[1]
        rng = np.random.RandomState(shortened(task.seed))  # the kind of generator that shap uses
        for start in range(0, len(rows), ROWS_PER_DRAW):
            group = rows[start : start + ROWS_PER_DRAW]
            scores[group] = shapley_values(model, values[group], background, n_coalitions, rng)
        return Prediction(scores=in_frame_order(scores, task.frame))


def shapley_values(
    model: TrainedAutoencoder,
    rows: Floats,
    background: Floats,
    n_coalitions: int,
    rng: np.random.RandomState,
) -> Floats:
    """Kernel SHAP of the rows' scores, on one draw of coalitions."""
    values = np.zeros(rows.shape)
    varying = ~np.isclose(rows[:, None], background).all(axis=(0, 1))  # the others get zero
    if varying.any():
        coalitions = draw_coalitions(int(varying.sum()), n_coalitions, rng)
        members = np.zeros((2 + len(coalitions.members), rows.shape[1]), dtype=np.bool_)
        members[1], members[2:, varying] = varying, coalitions.members  # after the empty one
        means = mean_scores(model, rows, background, members)
        values[:, varying] = coalitions.shapley_values(means[2:] - means[0], means[1] - means[0])
    return values
