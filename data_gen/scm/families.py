"""Families of mechanisms beside the paper's polynomials.

They are meant for standardised parents. A root is about eight times as wide as any other node, so
a curve drawn for raw values would bend for the one and be straight for the other.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from data_gen.scm.mechanisms import MechanismFamily, Polynomial

Curve = Callable[[NDArray[np.float64]], NDArray[np.float64]]


@dataclass(frozen=True)
class Curves:
    """The sum of a curve(b (z - c)) over parents z."""

    curve: Curve
    weights: NDArray[np.float64]
    steepness: NDArray[np.float64]
    shifts: NDArray[np.float64]

    @classmethod
    def draw(cls, curve: Curve, n_parents: int, rng: np.random.Generator) -> Curves:
        weights = _signed_weights(n_parents, rng)
        return cls(curve, weights, rng.uniform(1, 2, n_parents), rng.uniform(-1, 1, n_parents))

    def __call__(self, parents: NDArray[np.float64]) -> NDArray[np.float64]:
        return self.curve(self.steepness * (parents - self.shifts)) @ self.weights


@dataclass(frozen=True)
class Products:
    """A weighted sum of the parents and of the product of each pair of them."""

    weights: NDArray[np.float64]
    pair_weights: NDArray[np.float64]  # parents × parents, above the diagonal

    @classmethod
    def draw(cls, n_parents: int, rng: np.random.Generator) -> Products:
        pair_weights = np.triu(_signed_weights((n_parents, n_parents), rng), k=1)
        return cls(_signed_weights(n_parents, rng), pair_weights)

    def __call__(self, parents: NDArray[np.float64]) -> NDArray[np.float64]:
        return parents @ self.weights + ((parents @ self.pair_weights) * parents).sum(axis=1)


def _signed_weights(shape: int | tuple[int, int], rng: np.random.Generator) -> NDArray[np.float64]:
    return rng.uniform(0.5, 1.0, shape) * rng.choice([-1, 1], shape)


MECHANISM_FAMILIES: dict[str, MechanismFamily] = {
    "polynomial": Polynomial.draw,
    "linear": partial(Curves.draw, np.positive),
    "sigmoid": partial(Curves.draw, np.tanh),
    "sine": partial(Curves.draw, np.sin),
    "interaction": Products.draw,
}
