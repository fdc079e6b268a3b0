"""PyOD's autoencoder."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from baselines.base import Need, Prediction, Task
from baselines.columns import sorted_values
from baselines.seeding import seeded_globals
from cali.inputs.settings import check_count
from cali.runtime.extras import require

PYOD_EPSILON = 1e-8  # what PyOD adds to a standard deviation


class TrainedAutoencoder:
    """PyOD's score from four matrix products, without its row-by-row data loader.

    `layers` holds weights (inputs × outputs) and biases. A ReLU follows all but the last.
    """

    def __init__(self, detector: Any) -> None:
        self.detector = detector
        *blocks, output = list(detector.model.encoder) + list(detector.model.decoder)
        fuse = require("torch.nn.utils.fusion", extra="bench").fuse_linear_bn_eval
        hidden = [fuse(block.linear.eval(), block.bn.eval()) for block in blocks]
        self.layers: list[tuple[NDArray[np.float32], NDArray[np.float32]]] = [
            (layer.weight.detach().numpy().T.copy(), layer.bias.detach().numpy())
            for layer in [*hidden, output]
        ]

    def standardised(self, values: NDArray[np.float64]) -> NDArray[np.float32]:
        """Rows as the network takes them."""
        return _standardised(values, self.detector)

    def scaled(self, values: NDArray[np.float64]) -> NDArray[np.float32]:
        """Standardised rows that end in a constant 1."""
        return np.pad(self.standardised(values), ((0, 0), (0, 1)), constant_values=1)

    def errors_of_scaled(self, scaled: NDArray[np.float32]) -> NDArray[np.float32]:
        """Of `scaled` rows. The constant has no error."""
        errors = np.zeros_like(scaled)
        errors[..., :-1] = self._errors(scaled[..., :-1])
        return errors

    def reconstruction_errors(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        """rows × columns, in standard deviations of the training data."""
        return self._errors(self.standardised(values)).astype(float)

    def _errors(self, standardised: NDArray[np.float32]) -> NDArray[np.float32]:
        activations = standardised
        *hidden, (last_weight, last_bias) = self.layers
        for weight, bias in hidden:
            activations = np.maximum(activations @ weight + bias, 0)
        return standardised - (activations @ last_weight + last_bias)

    def row_scores(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.asarray(np.linalg.norm(self.reconstruction_errors(values), axis=1))


def _standardised(values: NDArray[np.float64], detector: Any) -> NDArray[np.float32]:
    scaled = (values - detector.X_mean) / (detector.X_std + PYOD_EPSILON)
    return np.ascontiguousarray(scaled, dtype=np.float32)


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
        torch = require("torch", extra="bench")
        training = require("baselines.detection.autoencoder_training", extra="bench")
        with seeded_globals(seed) as short_seed:
            detector = pyod.AutoEncoder(
                epoch_num=self.epochs,
                batch_size=self.batch_size,
                random_state=short_seed,
                device="cpu",
                verbose=0,
            )
            detector.feature_size = values.shape[1]
            detector.X_mean, detector.X_std = values.mean(axis=0), values.std(axis=0)
            detector.build_model()
            training.train(detector, torch.from_numpy(_standardised(values, detector)))
        return TrainedAutoencoder(detector)
