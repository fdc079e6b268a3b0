"""The density and the gradient of zuko's coupling flow in NumPy.

On batches of 32 rows torch spends most of its time between operations, not in them.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from baselines.detection.spline import Singles, pull_back, transform

LEAST_SLOPE = 1e-3  # zuko squashes a network's outputs so that no spline is flatter
ROWS_PER_CALL = 128  # the splines of so many rows stay in the processor's cache


class Dense(NamedTuple):
    """A linear layer, and the arrays that receive its gradient."""

    weight: Singles  # inputs × outputs
    bias: Singles
    by_weight: Singles
    by_bias: Singles


class Trace(NamedTuple):
    """What the backward pass needs of the forward one."""

    activations: list[Singles]
    damping: Singles
    shapes: Singles
    points: Singles


class Coupling:
    """Bends some columns by splines that a ReLU network computes from the others."""

    def __init__(self, kept: Any, network: Sequence[Dense]) -> None:
        self.kept, self.bent, self.network = np.flatnonzero(kept), np.flatnonzero(~kept), network
        self.n_shapes = len(network[-1].bias) // len(self.bent)
        n_bins = (self.n_shapes + 1) // 3
        squash = np.repeat([2, 1], [2 * n_bins, n_bins - 1]) / -math.log(LEAST_SLOPE)
        self.squash = np.tile(squash, len(self.bent)).astype(np.float32)

    def forward(self, rows: Singles) -> tuple[Singles, Trace]:
        """Transform the rows in place, and return the log of each one's Jacobian determinant."""
        activations = [rows[:, self.kept]]
        for layer in self.network[:-1]:
            activations.append(np.maximum(activations[-1] @ layer.weight + layer.bias, 0))
        raw = activations[-1] @ self.network[-1].weight
        raw += self.network[-1].bias
        damping = 1 / (1 + np.abs(raw) * self.squash)
        shapes = np.exp(raw * damping).reshape(-1, self.n_shapes)
        points = rows[:, self.bent].ravel()
        images, slopes = transform(shapes, points)
        rows[:, self.bent] = images.reshape(len(rows), -1)
        log_determinants = np.log(slopes).reshape(len(rows), -1).sum(axis=1)
        return log_determinants, Trace(activations, damping, shapes, points)

    def backward(self, trace: Trace, by_rows: Singles) -> None:
        """Turn the mean loss's derivative by the outputs into that by the inputs, in place."""
        n_rows = len(by_rows)
        by_shapes, by_points = pull_back(
            trace.shapes, trace.points, by_rows[:, self.bent].ravel(), -1 / n_rows
        )
        by_rows[:, self.bent] = by_points.reshape(n_rows, -1)
        by_output = by_shapes.reshape(n_rows, -1) * trace.damping**2
        for depth in reversed(range(len(self.network))):
            layer, inputs = self.network[depth], trace.activations[depth]
            np.matmul(inputs.T, by_output, out=layer.by_weight)
            by_output.sum(axis=0, out=layer.by_bias)
            by_output = by_output @ layer.weight.T
            if depth > 0:
                by_output *= inputs > 0
        by_rows[:, self.kept] += by_output


class CouplingFlow:
    """A copy of zuko's coupling layers over a normal latent, with all weights in one vector."""

    def __init__(self, transforms: Sequence[Any]) -> None:
        size = sum(tensor.numel() for layer in transforms for tensor in layer.parameters())
        self.weights, self._gradient = np.zeros((2, size), dtype=np.float32)
        self._n_adopted = 0
        self.layers = [self._coupling(layer) for layer in transforms]

    def _coupling(self, layer: Any) -> Coupling:
        arrays = [tensor.detach().numpy() for tensor in layer.parameters()]
        if not hasattr(layer, "mask"):  # a lone column's spline is the bias of a layer of no inputs
            bias = np.concatenate(arrays, axis=None)
            return Coupling(np.array([False]), [self._dense(np.empty((len(bias), 0)), bias)])
        return Coupling(layer.mask.numpy(), list(map(self._dense, arrays[::2], arrays[1::2])))

    def _dense(self, weight: Any, bias: Any) -> Dense:
        (weight, by_weight), (bias, by_bias) = self._adopt(weight.T), self._adopt(bias)
        return Dense(weight, bias, by_weight, by_bias)

    def _adopt(self, initial: Singles) -> tuple[Singles, Singles]:
        span = slice(self._n_adopted, self._n_adopted + initial.size)
        self._n_adopted = span.stop
        self.weights[span] = initial.ravel()
        shape = initial.shape
        return self.weights[span].reshape(shape), self._gradient[span].reshape(shape)

    def losses(self, rows: Singles) -> Singles:
        """Minus each row's log density."""
        losses = []
        for start in range(0, len(rows), ROWS_PER_CALL):
            latent = rows[start : start + ROWS_PER_CALL].copy()
            log_determinants = sum(layer.forward(latent)[0] for layer in self.layers)
            losses.append((latent**2 + math.log(2 * math.pi)).sum(axis=1) / 2 - log_determinants)
        return np.concatenate(losses)

    def gradient(self, rows: Singles) -> Singles:
        """The mean loss's derivative by `weights`. The next call overwrites it."""
        latent = rows.copy()
        traces = [layer.forward(latent)[1] for layer in self.layers]
        by_rows = latent / np.float32(len(rows))
        for layer in reversed(self.layers):
            layer.backward(traces.pop(), by_rows)
        return self._gradient
