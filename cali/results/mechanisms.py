"""The questions that a report asks of a mechanism, whichever estimator fitted it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

import numpy as np

from cali.arrays import Floats, Mask
from cali.model.mechanisms.flexible import FlexibleMechanism

if TYPE_CHECKING:  # it needs scikit-learn
    from cali.model.paper.additive import AdditiveMechanism

QUANTILE_GRID = np.linspace(0.0005, 0.9995, 1000)


@dataclass(frozen=True)
class Standing:
    """Where values stand in their conditional distributions.

    A rounded value or a category covers the quantile levels from `low` to `high`. `share` is
    the probability of its class, and `tail` that of a value of its class farther out.
    """

    low: Floats
    high: Floats
    share: Floats
    tail: Floats

    @property
    def possible(self) -> Mask:
        return (self.share > 0.02) & (self.tail > 0.001)

    @property
    def ordinary(self) -> Mask:
        return (self.share > 0.1) & (self.tail > 0.025)


class Reading(Protocol):
    def typical(self, parents: Floats) -> Floats: ...

    def standing(self, x: Floats, parents: Floats) -> Standing: ...


@dataclass(frozen=True)
class AdditiveReading:
    mechanism: AdditiveMechanism

    def typical(self, parents: Floats) -> Floats:
        return self.mechanism.quantile(np.full(len(parents), 0.5), parents)

    def standing(self, x: Floats, parents: Floats) -> Standing:
        level = _levels(
            x - self.mechanism.predict(parents), self.mechanism.noise.quantile(QUANTILE_GRID)
        )
        return Standing(level, level, np.ones(len(x)), np.minimum(level, 1 - level))


@dataclass(frozen=True)
class FlexibleReading:
    mechanism: FlexibleMechanism
    resolution: float

    def typical(self, parents: Floats) -> Floats:
        """The likeliest atom, or the median if values off the atoms are likelier."""
        at, support = self.mechanism.given(parents), self.mechanism.support
        median = support.warp.inverse(at.location + at.scale * self.mechanism.noise.median)
        best = at.shares[:, : len(support.atoms) + support.continuous].argmax(axis=1)
        return np.where(best < len(support.atoms), np.append(support.atoms, 0)[best], median)

    def standing(self, x: Floats, parents: Floats) -> Standing:
        at, support = self.mechanism.given(parents), self.mechanism.support
        quantiles = self.mechanism.noise.quantile(QUANTILE_GRID)
        low, high = (
            _levels((support.warp(x + half) - at.location) / at.scale, quantiles)
            for half in (-self.resolution / 2, self.resolution / 2)
        )
        own = np.arange(len(x)), support.classes(x)
        share, on_atom = at.shares[own], own[1] < len(support.atoms)
        below = at.shares.cumsum(axis=1)[own] - share
        return Standing(
            below + share * np.where(on_atom, 0, low),
            below + share * np.where(on_atom, 1, high),
            share,
            np.where(on_atom, 1, np.minimum(high, 1 - low)),
        )


def _levels(residuals: Floats, quantiles: Floats) -> Floats:
    return np.asarray(np.interp(residuals, quantiles, QUANTILE_GRID))
