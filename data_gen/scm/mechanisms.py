"""Functions from the values of a node's parents to the centre of its distribution."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from data_gen.scm.noise import Spread

Mechanism = Callable[[NDArray[np.float64]], NDArray[np.float64]]  # rows × parents -> rows
MechanismFamily = Callable[[int, np.random.Generator], Mechanism]  # draws one for so many parents


def zero(parents: NDArray[np.float64]) -> NDArray[np.float64]:
    """The mechanism of a root, which is its noise alone."""
    return np.zeros(len(parents))


@dataclass(frozen=True)
class Polynomial:
    """The sum of a (x - b)^e over parents x and terms; each array is parents × terms."""

    coefficients: NDArray[np.float64]
    shifts: NDArray[np.float64]
    exponents: NDArray[np.int64]

    @classmethod
    def draw(cls, n_parents: int, rng: np.random.Generator) -> Polynomial:
        """The paper's family: two quadratic or cubic terms for each parent."""
        shape = (n_parents, 2)
        return cls(
            coefficients=rng.uniform(0.1, 1.0, shape) * rng.choice([-1, 1], shape),
            shifts=rng.uniform(-3.0, 3.0, shape),
            exponents=rng.choice([2, 3], shape),
        )

    def __call__(self, parents: NDArray[np.float64]) -> NDArray[np.float64]:
        terms = self.coefficients * (parents[:, :, None] - self.shifts) ** self.exponents
        return terms.sum(axis=(1, 2))


@dataclass(frozen=True)
class Standardised:
    """A mechanism of parents that have mean 0 and variance 1 on clean rows."""

    inner: Mechanism
    means: NDArray[np.float64]
    sds: NDArray[np.float64]

    def __call__(self, parents: NDArray[np.float64]) -> NDArray[np.float64]:
        return self.inner((parents - self.means) / self.sds)


@dataclass(frozen=True)
class Rescaled:
    """A mechanism with `low` mapped to 0 and `high` to 1, saturating at ±`bound`.

    With a `spread`, it also sets the size of its node's noise.
    """

    raw: Mechanism
    low: float
    high: float
    bound: float
    spread: Spread | None = None

    @classmethod
    def on(
        cls, raw: Mechanism, clean_parents: NDArray[np.float64], padding: float, bound: float
    ) -> Rescaled:
        """Let the clean range, widened by `padding` standard deviations a side, span [0, 1]."""
        clean = raw(clean_parents)
        margin = padding * clean.std()
        return cls(raw, float(clean.min() - margin), float(clean.max() + margin), bound)

    def unbounded(self, parents: NDArray[np.float64]) -> NDArray[np.float64]:
        return (self.raw(parents) - self.low) / (self.high - self.low)

    def __call__(self, parents: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.clip(self.unbounded(parents), -self.bound, self.bound)


def spread_of(mechanism: Mechanism) -> Spread | None:
    return mechanism.spread if isinstance(mechanism, Rescaled) else None
