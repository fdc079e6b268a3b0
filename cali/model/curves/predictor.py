"""Functions of a column's parents, in the form that the compiled kernels evaluate."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cali.arrays import Floats
from cali.model.curves.splines import evaluate


@dataclass(frozen=True)
class Axis:
    """The knots of all curves over one input. They span the range that the fit has seen.

    Distance beyond them counts in `unit`s; an infinite unit means that nothing is uncertain there.
    If the input's gaps carry meaning, `gap` is the place at which the curves read them.
    """

    knots: Floats
    unit: float
    gap: float | None = None

    def excess(self, z: Floats) -> Floats:
        outside = np.maximum(np.maximum(self.knots[0] - z, z - self.knots[-1]), 0)
        return np.asarray(outside / self.unit)


@dataclass(frozen=True)
class Term:
    """A product of curves, one for each of the inputs at these positions."""

    inputs: tuple[int, ...]
    curves: tuple[Floats, ...]


@dataclass(frozen=True)
class Predictor:
    """An intercept plus terms."""

    intercept: float
    terms: tuple[Term, ...] = ()

    def __call__(self, axes: Sequence[Axis], inputs: Floats) -> Floats:
        total = np.full(len(inputs), self.intercept)
        for term in self.terms:
            product = np.ones(len(inputs))
            for k, curve in zip(term.inputs, term.curves, strict=True):
                product *= evaluate(axes[k].knots, curve, inputs[:, k])
            total += product
        return total

    def lowest(self, axes: Sequence[Axis]) -> float:
        """A bound from below, for single-curve terms that are flat outside their knots."""
        lowest = self.intercept
        for term in self.terms:
            knots = axes[term.inputs[0]].knots
            between = np.interp(np.arange(0, len(knots), 0.125), np.arange(len(knots)), knots)
            lowest += evaluate(knots, term.curves[0], np.r_[between, knots[-1] + 1]).min()
        return float(lowest)
