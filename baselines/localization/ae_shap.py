"""AE-SHAP: Shapley values of an autoencoder's anomaly score."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np
from numpy.typing import NDArray

from baselines.base import Detector, Need, Prediction, Task
from baselines.columns import in_frame_order, sorted_values
from baselines.detection.autoencoder import Autoencoder, TrainedAutoencoder
from baselines.detection.split import normal_rows, split_needs
from baselines.seeding import seeded_globals
from cali.arrays import Floats
from cali.extras import require
from cali.settings import check_count

ROWS_PER_DRAW = 16  # share their coalitions, which take shap as long to draw as to evaluate
ROWS_PER_CALL = 800  # the activations of so many rows stay in the processor's cache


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
        with seeded_globals(task.seed):
            for start in range(0, len(rows), ROWS_PER_DRAW):
                group = rows[start : start + ROWS_PER_DRAW]
                scores[group] = shapley_values(model, values[group], background, n_coalitions)
        return Prediction(scores=in_frame_order(scores, task.frame))


def shapley_values(
    model: TrainedAutoencoder, rows: Floats, background: Floats, n_coalitions: int
) -> Floats:
    """Kernel SHAP of the rows' scores, on one draw of coalitions from NumPy's global generator.

    shap is shown a function of zeros and ones, with each row's mean score as an output. It draws
    and solves as it would for the score itself, but copies no background for each coalition.
    """
    shap = require("shap", extra="bench")
    game = partial(_mean_scores, model, model.scaled(rows), model.scaled(background))
    varying = ~np.isclose(rows[:, None], background).all(axis=(0, 1))  # the others get zero
    explained = shap.KernelExplainer(game, np.zeros((1, rows.shape[1]))).shap_values(
        varying.astype(float),
        nsamples=n_coalitions,
        l1_reg=False,  # the default zeroes all but ten columns
    )
    return np.reshape(explained, rows.shape[::-1]).T


def _mean_scores(
    model: TrainedAutoencoder,
    rows: NDArray[np.float32],
    background: NDArray[np.float32],
    coalitions: Floats,
) -> Floats:
    """coalitions × rows: the mean score with the columns left out taken from the background."""
    members = np.pad(coalitions, [(0, 0), (0, 1)]).astype(np.float32)
    per_call = max(ROWS_PER_CALL // len(background), 1)
    means = np.empty((len(members), len(rows)))
    for coalition, inside in enumerate(members):
        kept, filling = (inside * rows)[:, None], (1 - inside) * background
        for start in range(0, len(rows), per_call):
            mixed = kept[start : start + per_call] + filling
            errors = model.errors_of_scaled(mixed.reshape(-1, len(inside)))
            scores = np.sqrt(np.einsum("ij,ij->i", errors, errors)).reshape(len(mixed), -1)
            means[coalition, start : start + per_call] = scores.sum(axis=1, dtype=float)
    return means / len(background)
