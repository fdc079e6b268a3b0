"""PyOD's autoencoder."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from baselines.base import Need, Prediction, Task
from baselines.columns import sorted_values
from baselines.seeding import seeded_globals
from cali.extras import require
from cali.settings import check_count

PYOD_EPSILON = 1e-8  # what PyOD adds to a standard deviation


class TrainedAutoencoder:
    """PyOD's score from four matrix products, without its row-by-row data loader.

    Rows and activations end in a constant 1, so that each matrix holds its layer's bias too.
    """

    def __init__(self, detector: Any) -> None:
        self.detector = detector
        *blocks, output = list(detector.model.encoder) + list(detector.model.decoder)
        fuse = require("torch.nn.utils.fusion", extra="bench").fuse_linear_bn_eval
        hidden = [fuse(block.linear.eval(), block.bn.eval()) for block in blocks]
        self._matrices = [_with_bias(layer) for layer in [*hidden, output]]

    def scaled(self, values: NDArray[np.float64]) -> NDArray[np.float32]:
        """Rows as the network takes them."""
        scaled = (values - self.detector.X_mean) / (self.detector.X_std + PYOD_EPSILON)
        return np.column_stack([scaled, np.ones(len(values))]).astype(np.float32)

    def reconstruction_errors(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        """rows × columns, in standard deviations of the training data."""
        return self.errors_of_scaled(self.scaled(values))[:, :-1].astype(float)

    def errors_of_scaled(self, scaled: NDArray[np.float32]) -> NDArray[np.float32]:
        activations = scaled
        for matrix in self._matrices[:-1]:
            activations = activations @ matrix
            np.maximum(activations, _zeros(activations.shape), out=activations)
        return scaled - activations @ self._matrices[-1]

    def row_scores(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.asarray(np.linalg.norm(self.reconstruction_errors(values), axis=1))


@lru_cache(maxsize=8)
def _zeros(shape: tuple[int, ...]) -> NDArray[np.float32]:
    """NumPy compares with an array twice as fast as with a number."""
    return np.zeros(shape, dtype=np.float32)


def _with_bias(linear: Any) -> NDArray[np.float32]:
    matrix = np.zeros((linear.in_features + 1, linear.out_features + 1), dtype=np.float32)
    matrix[:-1, :-1] = linear.weight.detach().numpy().T
    matrix[-1] = [*linear.bias.tolist(), 1]
    return matrix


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

        class Fused(pyod.AutoEncoder):  # type: ignore[name-defined]
            """Takes Adam's step in one operation, for which PyOD has no setting."""

            def training_prepare(self) -> None:
                super().training_prepare()
                self.optimizer.param_groups[0]["fused"] = True

        with seeded_globals(seed) as short_seed:
            detector = Fused(
                epoch_num=self.epochs,
                batch_size=self.batch_size,
                random_state=short_seed,
                device="cpu",
                verbose=0,
            )
            return TrainedAutoencoder(detector.fit(values))
