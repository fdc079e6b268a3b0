"""An autoencoder's mean score over mixtures of a row and a background: AE-SHAP's inner loop."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from baselines.detection.autoencoder import TrainedAutoencoder
from baselines.detection.spline import Singles, compiled
from cali.arrays import Floats


def mean_scores(
    model: TrainedAutoencoder, rows: Floats, background: Floats, members: NDArray[np.bool_]
) -> Floats:
    """coalitions × rows: the mean score with the columns left out taken from the background.

    Two identities leave little but matrix products. The first layer is a row's part plus the
    background's. And relu(z + b) = max(z, -b) + b, whose last term joins the next layer's bias.
    """
    scaled_rows, scaled_background = model.standardised(rows), model.standardised(background)
    (first, first_bias), *later = model.layers
    floors, offset = [], np.zeros_like(first_bias)
    for weight, bias in later:
        offset = offset @ weight + bias
        floors.append(np.tile(-offset, len(background)))
    weights = tuple(weight for weight, _ in later)
    means = np.empty((len(members), len(rows)))
    for inside, mean in zip(members, means, strict=True):
        kept, filling = inside * scaled_rows, ~inside * scaled_background
        parts = kept @ first + first_bias, filling @ first
        _fill(mean, *parts, weights, tuple(floors[:-1]), kept - offset, filling)
    return means


@compiled
def _fill(
    means: Floats,
    first_of_rows: Singles,
    first_of_background: Singles,
    weights: tuple[Singles, ...],
    floors: tuple[Singles, ...],
    kept: Singles,
    filling: Singles,
) -> None:
    n_background, n_columns = filling.shape
    first = np.empty_like(first_of_background)
    for row in range(len(means)):
        for other in range(n_background):
            for unit in range(first.shape[1]):
                both = first_of_rows[row, unit] + first_of_background[other, unit]
                first[other, unit] = max(both, np.float32(0))
        activations = first
        for depth in range(len(floors)):
            activations = np.dot(activations, weights[depth])
            _raise_to(activations, floors[depth])
        outputs, total = np.dot(activations, weights[-1]), 0.0
        for other in range(n_background):
            square = np.float32(0)
            for column in range(n_columns):
                error = kept[row, column] + filling[other, column] - outputs[other, column]
                square += error * error
            total += np.sqrt(square)
        means[row] = total / n_background


@njit(inline="always")
def _raise_to(values: Singles, floors: Singles) -> None:
    for i in range(len(floors)):
        values.flat[i] = max(values.flat[i], floors[i])
