"""PyOD's autoencoder."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from baselines.base import Need, Prediction, Task
from baselines.columns import sorted_values
from baselines.seeding import seeded_globals
from cali.extras import require
from cali.settings import check_count

ROWS_PER_CALL = 2048  # the activations of so many rows stay in the processor's cache
PYOD_EPSILON = 1e-8  # what PyOD adds to a standard deviation


@dataclass(frozen=True)
class TrainedAutoencoder:
    """PyOD's score without its row-by-row data loader, which takes most of its time."""

    detector: Any

    def reconstruction_errors(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        """rows × columns, in standard deviations of the training data."""
        torch = require("torch", extra="bench")
        scaled = (values - self.detector.X_mean) / (self.detector.X_std + PYOD_EPSILON)
        network = self.detector.model.eval()
        with torch.inference_mode():
            batches = torch.as_tensor(scaled, dtype=torch.float32).split(ROWS_PER_CALL)
            return np.asarray(scaled - torch.cat([network(batch) for batch in batches]).numpy())

    def row_scores(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.asarray(np.linalg.norm(self.reconstruction_errors(values), axis=1))


@dataclass(frozen=True)
class Autoencoder:
    """Scores a row by the length of its standardised reconstruction error."""

    epochs: int = 10
    batch_size: int = 32

    def __post_init__(self) -> None:
        check_count("epochs", self.epochs, least=1)
        check_count("batch_size", self.batch_size, least=2)  # batch normalisation needs two rows

    @property
    def needs(self) -> frozenset[Need]:
        return frozenset()

    def run(self, task: Task) -> Prediction:
        values = sorted_values(task.frame)
        return Prediction(row_scores=self.train(values, task.seed).row_scores(values))

    def train(self, values: NDArray[np.float64], seed: int) -> TrainedAutoencoder:
        pyod = require("pyod.models.auto_encoder", extra="bench")
        with seeded_globals(seed) as short_seed:
            detector = pyod.AutoEncoder(
                epoch_num=self.epochs,
                batch_size=self.batch_size,
                random_state=short_seed,
                device="cpu",
                verbose=0,
            )
            return TrainedAutoencoder(detector.fit(values))
