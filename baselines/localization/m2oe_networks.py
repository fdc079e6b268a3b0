"""M2OE's two networks for a stack of outliers, with the gradient of its loss written out.

Arrays have one outlier along their first axis. A pair is the outlier followed by a neighbour.
"""

from itertools import pairwise

import numpy as np
from scipy.special import expit

from baselines.detection.spline import Singles

Layers = list[tuple[Singles, Singles]]  # weights and biases

WIDTHS = (2, 4, 4, 1)  # times the number of columns
PATCH_WEIGHT, CONTRAST_WEIGHT, SIZE_WEIGHT = 1.0, 1.2, 0.3
LEAST_CONTRAST = 1e-4
UNDER_ROOT = 1e-12  # a square root has no gradient at zero
LEAST_LOGIT = -25.0  # keeps clear of subnormal numbers, on which arithmetic is very slow


class Networks:
    """The chooser has ReLUs and a sigmoid; the masker has the same widths and no activations."""

    def __init__(self, n_outliers: int, n_columns: int, rng: np.random.Generator) -> None:
        """Every outlier starts from the same draw of Glorot's uniform weights."""
        sizes = [(a * n_columns, b * n_columns) for a, b in pairwise(WIDTHS)] * 2
        n_weights = n_outliers * sum((n_in + 1) * n_out for n_in, n_out in sizes)
        self.weights = np.zeros(n_weights, np.float32)
        self._gradient = np.zeros_like(self.weights)
        self.chooser, self.masker = _views(self.weights, n_outliers, sizes)
        self._by_chooser, self._by_masker = _views(self._gradient, n_outliers, sizes)
        for (weights, _), size in zip(self.chooser + self.masker, sizes, strict=True):
            weights[:] = np.sqrt(6 / sum(size)) * rng.uniform(-1, 1, size)

    def choices(self, pairs: Singles) -> Singles:
        return self._activations(pairs)[-1]

    def gradient(self, pairs: Singles, spreads: Singles) -> Singles:
        """Of each outlier's mean loss over its pairs, laid out as `weights`."""
        *inputs, chosen = self._activations(pairs)
        # The masker is linear, so it is multiplied out from its narrow end.
        (w1, b1), (w2, b2), (w3, b3) = self.masker
        w23 = w2 @ w3
        mask = pairs @ (w1 @ w23) + (b1 @ w23 + b2 @ w3 + b3)
        by_chosen, by_mask = _loss_derivatives(pairs, chosen, mask, spreads)
        ones = np.ones((1, pairs.shape[1]), np.float32)

        (by_w1, by_b1), (by_w2, by_b2), (by_w3, by_b3) = self._by_masker
        by_product = pairs.mT @ by_mask
        np.matmul(ones, by_mask, out=by_b3)
        by_w23 = w1.mT @ by_product + b1.mT * by_b3
        np.matmul(by_product, w23.mT, out=by_w1)
        np.matmul(by_b3, w23.mT, out=by_b1)
        np.matmul(by_w23, w3.mT, out=by_w2)
        np.matmul(by_b3, w3.mT, out=by_b2)
        np.add(w2.mT @ by_w23, b2.mT * by_b3, out=by_w3)

        by_output = by_chosen * chosen * (1 - chosen)
        for depth in reversed(range(len(inputs))):
            by_weights, by_biases = self._by_chooser[depth]
            np.matmul(inputs[depth].mT, by_output, out=by_weights)
            np.matmul(ones, by_output, out=by_biases)
            if depth > 0:
                by_output = by_output @ self.chooser[depth][0].mT
                by_output *= inputs[depth] > 0
        return self._gradient

    def _activations(self, pairs: Singles) -> list[Singles]:
        activations = [pairs]
        for depth, (weights, biases) in enumerate(self.chooser, start=1):
            output = activations[-1] @ weights
            output += biases
            floor = 0.0 if depth < len(self.chooser) else LEAST_LOGIT
            activations.append(np.maximum(output, floor, out=output))
        expit(output, out=output)
        return activations


def _views(vector: Singles, n_outliers: int, sizes: list[tuple[int, int]]) -> tuple[Layers, Layers]:
    ends = np.cumsum([n_outliers * (n_in + 1) * n_out for n_in, n_out in sizes])
    layers = []
    for part, (n_in, n_out) in zip(np.split(vector, ends[:-1]), sizes, strict=True):
        both = part.reshape(n_outliers, n_in + 1, n_out)
        layers.append((both[:, :-1], both[:, -1:]))
    return layers[: len(layers) // 2], layers[len(layers) // 2 :]


def _loss_derivatives(
    pairs: Singles, chosen: Singles, mask: Singles, spreads: Singles
) -> tuple[Singles, Singles]:
    """By the choice c and by the mask m. With g = outlier - neighbour, the loss's terms are

    patch: √mean(c (g + c m)²), contrast: √Σ(spread c) / (Σ(c g)² + 1e-4), and size: |c|.
    """
    _, n_pairs, n_columns = chosen.shape
    ones = np.ones((n_columns, 1), np.float32)  # a product sums short rows faster than `sum`
    gap = pairs[..., :n_columns] - pairs[..., n_columns:]
    left = gap + chosen * mask
    chosen_left, chosen_gaps = chosen * left, chosen * gap * gap
    patch = np.sqrt((chosen_left * left) @ ones / n_columns + UNDER_ROOT)
    spread = np.sqrt(chosen @ spreads[:, None] + UNDER_ROOT)
    apart = (chosen * chosen_gaps) @ ones + LEAST_CONTRAST
    size = np.sqrt((chosen * chosen) @ ones + UNDER_ROOT)

    by_square = PATCH_WEIGHT / (2 * n_columns * n_pairs) / patch
    by_left = 2 * by_square * chosen_left
    by_spread = CONTRAST_WEIGHT / n_pairs / apart
    by_chosen = by_square * left * left + by_left * mask
    by_chosen += by_spread / (2 * spread) * spreads - 2 * by_spread * spread / apart * chosen_gaps
    by_chosen += SIZE_WEIGHT / n_pairs / size * chosen
    return by_chosen, by_left * chosen
