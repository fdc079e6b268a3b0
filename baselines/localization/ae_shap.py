"""AE-SHAP: Shapley values of an autoencoder's anomaly score."""

from dataclasses import dataclass, field

import numpy as np

from baselines.base import Detector, Need, Prediction, Task
from baselines.columns import in_frame_order, sorted_values
from baselines.detection.autoencoder import Autoencoder
from baselines.detection.split import normal_rows, split_needs
from baselines.seeding import seeded_globals
from cali.extras import require
from cali.settings import check_count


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
        shap = require("shap", extra="bench")
        values, rows = sorted_values(task.frame), task.given(Need.ROWS)
        scores = np.zeros(values.shape)
        if len(rows) == 0:
            return Prediction(scores=scores)
        normal = values[normal_rows(task, self.detector)]
        model = self.autoencoder.train(normal, task.seed)
        background = np.random.default_rng(task.seed).permutation(normal)[: self.n_background]
        with seeded_globals(task.seed):
            scores[rows] = shap.KernelExplainer(model.row_scores, background).shap_values(
                values[rows],
                nsamples=self.coalitions_per_column * values.shape[1],
                l1_reg=False,  # the default zeroes all but ten columns
                silent=True,
            )
        return Prediction(scores=in_frame_order(scores, task.frame))
