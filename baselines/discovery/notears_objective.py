"""What NOTEARS-MLP minimises, with its gradient."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


class Objective:
    """One network a column, each with one layer of sigmoid units, in one vector of parameters.

    The vector holds the positive and the negative part of the first layer, the hidden biases,
    the second layer and the output biases. The pass over the rows has the precision of `values`.
    """

    def __init__(self, values: NDArray[Any], n_hidden: int, l1: float, l2: float) -> None:
        self._l1, self._l2 = l1, l2
        n_rows, n_columns = values.shape
        self._shape = (n_columns, n_hidden, n_columns)  # target, unit, input
        self._inputs = np.ascontiguousarray(np.vstack([values.T, np.ones(n_rows, values.dtype)]))
        self._hidden = np.empty((n_columns, n_hidden, n_rows), values.dtype)
        self._foreign = np.broadcast_to(~np.eye(n_columns, dtype=bool)[:, None], self._shape)
        self.n_bounded = 2 * int(self._foreign.sum())  # the leading parameters, none below zero
        n_units = n_columns * n_hidden
        self._cuts = np.cumsum([self.n_bounded // 2, self.n_bounded // 2, n_units, n_units])

    def initial(self, rng: np.random.Generator) -> Array:
        """Uniform within 1 / √inputs, as torch draws them, then moved into the bounds."""
        n_columns, n_hidden, _ = self._shape
        first = rng.uniform(-1, 1, self._cuts[2]) / np.sqrt(n_columns)
        first[: self.n_bounded] = first[: self.n_bounded].clip(min=0)
        second = rng.uniform(-1, 1, n_columns * (n_hidden + 1)) / np.sqrt(n_hidden)
        return np.concatenate([first, second])

    def strengths(self, parameters: Array) -> Array:
        """[i, j] is the norm of the weights from column i into column j's network."""
        return np.asarray(np.linalg.norm(self._first_layer(parameters), axis=1).T)

    def cyclicity(self, parameters: Array) -> float:
        return _cyclicity(self._first_layer(parameters))[0]

    def __call__(self, parameters: Array, multiplier: float, rho: float) -> tuple[float, Array]:
        """The augmented Lagrangian and its gradient."""
        first = self._first_layer(parameters)
        biases, second, offsets = np.split(parameters, self._cuts)[2:]
        loss, d_first, d_biases, d_second, d_offsets = self._misfit(first, biases, second, offsets)
        cycles, d_cycles = _cyclicity(first)
        loss += multiplier * cycles + rho / 2 * cycles**2
        loss += self._l1 * parameters[: self.n_bounded].sum()
        loss += self._l2 / 2 * (np.sum(first**2) + second @ second)
        d_first = (d_first + self._l2 * first + (multiplier + rho * cycles) * d_cycles)[
            self._foreign
        ]
        d_second = d_second + self._l2 * second
        gradient = [self._l1 + d_first, self._l1 - d_first, d_biases, d_second, d_offsets]
        return loss, np.concatenate(gradient)

    def _first_layer(self, parameters: Array) -> Array:
        positive, negative = parameters[: self.n_bounded].reshape(2, -1)
        first = np.zeros(self._shape)
        first[self._foreign] = positive - negative
        return first

    def _misfit(
        self, first: Array, biases: Array, second: Array, offsets: Array
    ) -> tuple[float, Array, Array, Array, Array]:
        """Half the mean squared error, and its gradient in each argument."""
        inputs, hidden = self._inputs, self._hidden
        n_columns, n_hidden, n_rows = hidden.shape
        # sigmoid(z) = (1 + tanh(z / 2)) / 2, which is quicker and cannot overflow.
        halved = np.column_stack([first.reshape(-1, n_columns), biases]) / 2
        np.matmul(halved.astype(inputs.dtype), inputs, out=hidden.reshape(-1, n_rows))
        np.tanh(hidden, out=hidden)
        outer = second.reshape(n_columns, 1, n_hidden) / 2
        errors = (outer.astype(inputs.dtype) @ hidden)[:, 0] - inputs[:-1].astype(np.float64)
        errors += offsets[:, None] + outer.sum(axis=2)
        d_offsets = errors.mean(axis=1)
        d_outputs = (errors / n_rows).astype(inputs.dtype)
        d_second = ((hidden @ d_outputs[:, :, None])[:, :, 0] + d_offsets[:, None]) / 2
        np.subtract(1, np.square(hidden, out=hidden), out=hidden)
        hidden *= d_outputs[:, None]
        d_layer = (hidden.reshape(-1, n_rows) @ inputs.T) * (second[:, None] / 4)
        loss = float(np.vdot(errors, errors)) / (2 * n_rows)
        return (
            loss,
            d_layer[:, :-1].reshape(self._shape),
            d_layer[:, -1],
            d_second.ravel(),
            d_offsets,
        )


def _cyclicity(first: Array) -> tuple[float, Array]:
    """trace((I + Q / d)^d) − d, with Q the squared strengths, and its gradient."""
    n_columns = len(first)
    step = np.eye(n_columns) + np.sum(first**2, axis=1) / n_columns
    walks = np.linalg.matrix_power(step, n_columns - 1).T
    return float(np.sum(walks * step) - n_columns), 2 * walks[:, None] * first
