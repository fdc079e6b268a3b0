"""M2OE (Angiulli et al., 2024). Its package needs TensorFlow and gives no scores.

Each outlier has two networks of its own, which see it beside one of its normal neighbours. One
chooses columns; the other, the mask, says how to move the outlier in them to look like that
neighbour.
"""

from dataclasses import dataclass

import numpy as np
from sklearn.neighbors import NearestNeighbors
from sklearn.preprocessing import StandardScaler

from baselines.base import Detector, Need, Prediction, Task
from baselines.columns import in_frame_order, sorted_values
from baselines.detection.adam import Adam
from baselines.detection.split import normal_rows, split_needs
from baselines.localization.m2oe_model import OutlierNetworks
from cali.arrays import Floats, Ints
from cali.inputs.settings import check_count


@dataclass(frozen=True)
class M2OE:
    """Scores a cell by how far its column is chosen, on average over the row's neighbours.

    Columns are standardised on the normal rows. Rows not asked for score zero.
    """

    detector: Detector
    n_neighbours: int = 100
    epochs: int = 500
    batch_size: int = 32

    def __post_init__(self) -> None:
        for name in ("n_neighbours", "epochs", "batch_size"):
            check_count(name, getattr(self, name), least=1)

    @property
    def needs(self) -> frozenset[Need]:
        return split_needs(self.detector) | {Need.ROWS}

    def run(self, task: Task) -> Prediction:
        values, rows = sorted_values(task.frame), task.given(Need.ROWS)
        normal = np.flatnonzero(normal_rows(task, self.detector))
        values = StandardScaler().fit(values[normal]).transform(values)
        spreads = 2 * values[normal].var(axis=0, ddof=1)  # the mean squared gap between two rows
        scores = np.zeros(values.shape)
        if len(rows):
            neighbours = values[nearest_others(values, rows, normal, self.n_neighbours)]
            scores[rows] = self.mean_choices(values[rows], neighbours, spreads, task.seed)
        return Prediction(scores=in_frame_order(scores, task.frame))

    def mean_choices(
        self, outliers: Floats, neighbours: Floats, spreads: Floats, seed: int
    ) -> Floats:
        """All outliers get the same first weights and batches, so none depends on the others."""
        rng, n_pairs = np.random.default_rng(seed), neighbours.shape[1]
        networks = OutlierNetworks(len(spreads), rng)
        first_weights, single_spreads = networks.weights.copy(), spreads.astype(np.float32)
        cuts = range(self.batch_size, n_pairs, self.batch_size)
        batches = [b for _ in range(self.epochs) for b in np.split(rng.permutation(n_pairs), cuts)]
        choices = np.empty(outliers.shape)
        for outlier, near, choice in zip(outliers, neighbours, choices, strict=True):
            pairs = np.hstack([np.broadcast_to(outlier, near.shape), near], dtype=np.float32)
            networks.weights[:] = first_weights
            optimiser = Adam(networks.weights)
            for batch in batches:
                optimiser.step(networks.gradient(pairs, batch, single_spreads))
            choice[:] = networks.choices(pairs).mean(axis=0, dtype=float)
        return choices


def nearest_others(values: Floats, rows: Ints, normal: Ints, count: int) -> Ints:
    """The nearest normal rows of each row. One that the detector missed is not its own."""
    search = NearestNeighbors(n_neighbors=min(count + 1, len(normal))).fit(values[normal])
    nearest = normal[search.kneighbors(values[rows], return_distance=False)]
    itself_last = np.argsort(nearest == rows[:, None], axis=1, kind="stable")
    return np.take_along_axis(nearest, itself_last[:, :-1], axis=1)
