"""M2OE's two networks for one outlier, with the gradient of its loss written out.

A pair is the outlier followed by a neighbour. A layer is a matrix of inputs × outputs with its
biases as one more row. Activations have a pair in each column, and ones as their last row.
"""

import math

import numpy as np
from numba import njit

from baselines.detection.spline import Singles, compiled
from cali.arrays import Ints

Layers = tuple[Singles, Singles, Singles]

HIDDEN_WIDTH = 4  # times the number of columns
PATCH_WEIGHT, CONTRAST_WEIGHT, SIZE_WEIGHT = 1.0, 1.2, 0.3
LEAST_CONTRAST = 1e-4
UNDER_ROOT = 1e-12  # a square root has no gradient at zero
LEAST_LOGIT = -25.0  # keeps clear of subnormal numbers, on which arithmetic is very slow

single = np.float32  # one double in a loop would halve its speed
inner = njit(error_model="numpy", fastmath={"contract", "arcp"})


class OutlierNetworks:
    """The chooser has ReLUs and a sigmoid; the masker has the same widths and no activations."""

    def __init__(self, n_columns: int, rng: np.random.Generator) -> None:
        """Starts from Glorot's uniform weights."""
        hidden = HIDDEN_WIDTH * n_columns
        shapes = [(2 * n_columns + 1, hidden), (hidden + 1, hidden), (hidden + 1, n_columns)]
        self.weights, self._gradient = np.zeros((2, 2 * sum(map(math.prod, shapes))), single)
        self.chooser, self.masker = _views(self.weights, shapes)
        self._by_layers = _views(self._gradient, shapes)
        for layer in self.chooser + self.masker:
            size = layer[:-1].shape
            layer[:-1] = np.sqrt(6 / sum(size)) * rng.uniform(-1, 1, size)

    def choices(self, pairs: Singles) -> Singles:
        """pairs × columns."""
        return _activations(self.chooser, pairs, np.arange(len(pairs)))[-1].T

    def gradient(self, pairs: Singles, batch: Ints, spreads: Singles) -> Singles:
        """Of the mean loss over `pairs[batch]`, by `weights`. The next call overwrites it."""
        _differentiate(self.chooser, self.masker, *self._by_layers, pairs, batch, spreads)
        return self._gradient


def _views(vector: Singles, shapes: list[tuple[int, int]]) -> tuple[Layers, Layers]:
    parts = np.split(vector, np.cumsum([math.prod(shape) for shape in shapes * 2])[:-1])
    a, b, c, d, e, f = (part.reshape(shape) for part, shape in zip(parts, shapes * 2, strict=True))
    return (a, b, c), (d, e, f)


@compiled
def _differentiate(
    chooser: Layers,
    masker: Layers,
    by_chooser: Layers,
    by_masker: Layers,
    pairs: Singles,
    batch: Ints,
    spreads: Singles,
) -> None:
    inputs, first, second, chosen = _activations(chooser, pairs, batch)
    # The masker is linear, so it is multiplied out from its narrow end.
    tail = _compose(masker[1], masker[2])
    mask = np.dot(_compose(masker[0], tail).T, inputs)
    by_logits, by_mask = _loss_derivatives(inputs, chosen, mask, spreads)

    by_tail = np.empty_like(tail)
    _decompose(np.dot(inputs, by_mask.T), masker[0], tail, by_masker[0], by_tail)
    _decompose(by_tail, masker[1], masker[2], by_masker[1], by_masker[2])

    by_second = _pull_back(by_logits, chooser[2], second, by_chooser[2])
    by_first = _pull_back(by_second, chooser[1], first, by_chooser[1])
    np.dot(inputs, by_first.T, by_chooser[0])


@compiled
def _activations(
    chooser: Layers, pairs: Singles, batch: Ints
) -> tuple[Singles, Singles, Singles, Singles]:
    inputs = np.empty((pairs.shape[1] + 1, len(batch)), single)
    for pair in range(len(batch)):
        for column in range(pairs.shape[1]):
            inputs[column, pair] = pairs[batch[pair], column]
        inputs[-1, pair] = 1
    first = _rectified(chooser[0], inputs)
    second = _rectified(chooser[1], first)
    chosen = np.dot(chooser[2].T, second)
    for i in range(chosen.size):
        logit = max(chosen.flat[i], single(LEAST_LOGIT))
        chosen.flat[i] = single(1) / (single(1) + np.exp(-logit))
    return inputs, first, second, chosen


@inner
def _rectified(layer: Singles, inputs: Singles) -> Singles:
    outputs = np.empty((layer.shape[1] + 1, inputs.shape[1]), single)
    np.dot(layer.T, inputs, outputs[:-1])
    for pair in range(inputs.shape[1]):
        outputs[-1, pair] = 1
    for i in range(outputs.size):
        outputs.flat[i] = max(outputs.flat[i], single(0))
    return outputs


@inner
def _pull_back(by_outputs: Singles, layer: Singles, inputs: Singles, by_layer: Singles) -> Singles:
    """Fill `by_layer`, and return the derivative by what the ReLU before the layer was given."""
    np.dot(inputs, by_outputs.T, by_layer)
    by_inputs = np.dot(layer[:-1], by_outputs)
    for i in range(by_inputs.size):
        by_inputs.flat[i] *= single(inputs.flat[i] > 0)
    return by_inputs


@inner
def _compose(first: Singles, second: Singles) -> Singles:
    """The layer that does what two linear ones do in turn."""
    both = np.dot(first, second[:-1])
    for output in range(both.shape[1]):
        both[-1, output] += second[-1, output]
    return both


@inner
def _decompose(
    by_both: Singles, first: Singles, second: Singles, by_first: Singles, by_second: Singles
) -> None:
    np.dot(by_both, second[:-1].T, by_first)
    np.dot(first.T, by_both, by_second[:-1])
    for output in range(by_both.shape[1]):
        by_second[-1, output] = by_both[-1, output]


@inner
def _loss_derivatives(
    inputs: Singles, chosen: Singles, mask: Singles, spreads: Singles
) -> tuple[Singles, Singles]:
    """By the logits of the choice c, and by the mask m. With g = outlier - neighbour, the terms are

    patch: √mean(c (g + c m)²), contrast: √Σ(spread c) / (Σ(c g)² + 1e-4), and size: |c|.
    """
    n_columns, n_pairs = chosen.shape
    by_logits, by_mask = np.empty_like(chosen), np.empty_like(chosen)
    for pair in range(n_pairs):
        patch = spread = apart = size = single(0)
        for j in range(n_columns):
            c, gap = chosen[j, pair], inputs[j, pair] - inputs[n_columns + j, pair]
            left = gap + c * mask[j, pair]
            patch += c * left * left
            spread += c * spreads[j]
            apart += c * gap * c * gap
            size += c * c
        root, apart = np.sqrt(spread + single(UNDER_ROOT)), apart + single(LEAST_CONTRAST)
        by_patch = single(PATCH_WEIGHT / (2 * n_columns * n_pairs))
        by_patch /= np.sqrt(patch / single(n_columns) + single(UNDER_ROOT))
        by_spread = single(CONTRAST_WEIGHT / (2 * n_pairs)) / (apart * root)
        by_apart = single(-2 * CONTRAST_WEIGHT / n_pairs) * root / (apart * apart)
        by_size = single(SIZE_WEIGHT / n_pairs) / np.sqrt(size + single(UNDER_ROOT))
        for j in range(n_columns):
            c, gap = chosen[j, pair], inputs[j, pair] - inputs[n_columns + j, pair]
            left = gap + c * mask[j, pair]
            by_left = single(2) * by_patch * c * left
            by_choice = by_patch * left * left + by_left * mask[j, pair]
            by_choice += by_spread * spreads[j] + (by_apart * gap * gap + by_size) * c
            by_logits[j, pair], by_mask[j, pair] = by_choice * c * (single(1) - c), by_left * c
    return by_logits, by_mask
