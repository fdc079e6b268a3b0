"""The mechanisms of CALI+. This is their readable form; the kernels evaluate a packed copy."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from cali.arrays import Floats
from cali.model.mixture import Mixture
from cali.model.predictor import Axis, Predictor
from cali.model.replacement import TabulatedReplacement
from cali.model.support import Support

MOST_DOUBT = 0.5  # the weight of the wide density, however far out the parents are
import os

MOST_DOUBT = float(os.environ.get("DOUBT", 0.3))


@dataclass(frozen=True)
class Conditional:
    """A mechanism at given parents, with one line for each row of them."""

    shares: Floats  # of each atom, and last of the continuous part
    location: Floats
    scale: Floats
    doubt: Floats  # the weight of the wide density and the fallback together
    wide_scale: Floats


@dataclass(frozen=True)
class FlexibleMechanism:
    """p(z | parents): point masses, and y = location + scale × noise elsewhere.

    Attributes
    ----------
    axes : tuple of Axis
        One for each parent. If the scale depends on the location, a last one for that.
    logits : tuple of Predictor
        One for each atom and one for all other values; none without atoms.
    drifts : array, parents
        How fast the scale grows as each parent leaves its fitted range.
    swings : array, parents
        The same for a wide density that takes over part of the weight out there.
    fallback : TabulatedReplacement
        The column's replacement density takes over as much again: out there the mechanism may do
        anything, so no value is evidence of a second anomaly. Only needed if an axis has an end.
    limit : float
        The location saturates at ± this value.
    """

    support: Support
    axes: tuple[Axis, ...]
    location: Predictor
    log_scale: Predictor
    noise: Mixture
    drifts: Floats
    swings: Floats
    logits: tuple[Predictor, ...] = ()
    limit: float = 1e30
    fallback: TabulatedReplacement | None = None

    def given(self, parents: Floats) -> Conditional:
        excess = np.empty(parents.shape)
        for k in range(parents.shape[1]):
            excess[:, k] = self.axes[k].excess(parents[:, k])
        novelty = (excess**2).sum(axis=1)
        doubt = MOST_DOUBT * novelty / (1 + novelty)
        growth = excess * (1 + excess)

        location = np.clip(self.location(self.axes, parents), -self.limit, self.limit)
        scale = np.exp(self.log_scale(self.axes, np.column_stack([parents, location])))
        scale = np.hypot(scale, growth @ self.drifts)
        shares = np.ones((len(parents), 1))
        if self.logits:
            shares = softmax(np.column_stack([f(self.axes, parents) for f in self.logits]), axis=1)
        return Conditional(shares, location, scale, doubt, scale + growth @ self.swings)

    def log_density(self, x: Floats, parents: Floats) -> Floats:
        at = self.given(parents)
        gap = self.support.warp(x) - at.location
        usual = self.noise.density(gap / at.scale) / at.scale
        # So heavy a tail that a prediction may be off by orders of magnitude.
        far = np.abs(gap) / at.wide_scale
        wide = 0.5 / (at.wide_scale * (1 + far) * (1 + np.log1p(far)) ** 2)
        doubt = at.doubt / 2
        log_p = self.support.log_density(x, at.shares, usual + doubt / (1 - doubt) * (wide - usual))
        if self.fallback is None:
            return log_p
        return np.log((1 - doubt) * np.exp(log_p) + doubt * np.exp(self.fallback.log_density(x)))

    def quantile(self, levels: Floats, parents: Floats) -> Floats:
        """Turn uniform levels into draws: atoms first, and as if there were no doubt."""
        at = self.given(parents)
        atom, levels = self.support.quantile(levels, at.shares)
        rest = self.support.warp.inverse(at.location + at.scale * self.noise.quantile(levels))
        return np.where(np.isnan(atom), rest, atom)

    @property
    def peak(self) -> float:
        """No value has a higher density in y, or a higher probability, than this."""
        height = self.noise.peak + MOST_DOUBT * max(0.25 - self.noise.peak, 0)
        density = height * np.exp(-self.log_scale.lowest(self.axes))
        if self.fallback is not None:
            density += MOST_DOUBT * max(self.fallback.table.max() - density, 0)
        if not self.support.continuous:
            return 1.0
        return float(max(density, 1.0) if self.logits else density)
