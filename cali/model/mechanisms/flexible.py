"""The mechanisms of CALI+. This is their readable form; the kernels evaluate a packed copy."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.special import softmax

from cali.arrays import Floats
from cali.model.curves.predictor import Axis, Predictor
from cali.model.densities.marginal import Marginal
from cali.model.densities.noise_mixture import Mixture
from cali.model.densities.replacement import TabulatedReplacement
from cali.model.encodings.support import Support
from cali.model.kernels.constants import FULL_DOUBT, REMOTE, STEADY_DRIFT
from cali.model.scm import SCM


@dataclass(frozen=True)
class Conditional:
    """A mechanism at given parents, with one line for each row of them."""

    shares: Floats  # of each atom, and last of the continuous part
    location: Floats
    scale: Floats
    doubt: Floats  # the weight of the fallback
    steady_scale: Floats = field(default_factory=lambda: np.zeros(0))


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
    fallback, most_doubt : TabulatedReplacement and float
        Out there the mechanism may do anything, so the column's replacement density takes over
        this much of the weight, and more at a remote distance: no value is then evidence of a
        second anomaly.
    limit : float
        The location saturates at ± this value.
    steady : float
        The chance that the curves do carry on beyond the knots, so that the scale hardly grows.
        Without it, every child that is as expected would count against a far parent.
    marginal : Marginal or None
        If the mechanism misfits many rows, the column's own density, which explains those.
    """

    support: Support
    axes: tuple[Axis, ...]
    location: Predictor
    log_scale: Predictor
    noise: Mixture
    drifts: Floats
    logits: tuple[Predictor, ...] = ()
    limit: float = 1e30
    fallback: TabulatedReplacement | None = None
    most_doubt: float = 0.0
    steady: float = 0.0
    marginal: Marginal | None = None

    def given(self, parents: Floats) -> Conditional:
        excess = np.empty(parents.shape)
        for k in range(parents.shape[1]):
            excess[:, k] = self.axes[k].excess(parents[:, k])
        novelty = (excess**2).sum(axis=1)
        doubt = self.most_doubt * novelty / (1 + novelty)
        doubt += (FULL_DOUBT - self.most_doubt) * novelty / (REMOTE + novelty)

        location = np.clip(self.location(self.axes, parents), -self.limit, self.limit)
        scale = np.exp(self.log_scale(self.axes, np.column_stack([parents, location])))
        steady_scale = np.hypot(scale, STEADY_DRIFT * excess @ self.drifts)
        scale = np.hypot(scale, (excess * (1 + excess)) @ self.drifts)
        shares = np.ones((len(parents), 1))
        if self.logits:
            shares = softmax(np.column_stack([f(self.axes, parents) for f in self.logits]), axis=1)
        return Conditional(shares, location, scale, doubt, steady_scale)

    def log_density(self, x: Floats, parents: Floats) -> Floats:
        at = self.given(parents)
        gaps = self.support.warp(x) - at.location
        density = self.noise.density(gaps / at.scale) / at.scale
        if (far := at.steady_scale < at.scale).any():
            steady = self.noise.density(gaps[far] / at.steady_scale[far]) / at.steady_scale[far]
            density[far] += self.steady * (steady - density[far])
        log_p = self.support.log_density(x, at.shares, density)
        if self.marginal is not None:
            log_p = self.marginal.blended(x, log_p)
        if self.fallback is None:
            return log_p
        fallback = np.exp(self.fallback.log_density(x))
        return np.asarray(np.log((1 - at.doubt) * np.exp(log_p) + at.doubt * fallback))

    def quantile(self, levels: Floats, parents: Floats) -> Floats:
        """Turn uniform levels into draws: atoms first, and as if there were no doubt."""
        at = self.given(parents)
        atom, levels = self.support.quantile(levels, at.shares)
        rest = self.support.warp.inverse(at.location + at.scale * self.noise.quantile(levels))
        return np.where(np.isnan(atom), rest, atom)

    @property
    def peak(self) -> float:
        """No value has a higher density in y, or a higher probability, than this."""
        density = self.noise.peak * np.exp(-self.log_scale.lowest(self.axes))
        if self.marginal is not None:
            density = max(density, self.marginal.table.max())
        if self.fallback is not None:
            density += FULL_DOUBT * max(self.fallback.table.max() - density, 0)
        if not self.support.continuous:
            return 1.0
        return float(max(density, 1.0) if self.logits else density)


def gap_places(scm: SCM[FlexibleMechanism, Any]) -> Floats:
    """For each column, where its children read a gap; NaN if they integrate over the value."""
    places = np.full(len(scm.dag), np.nan)
    for parents, mechanism in zip(scm.dag.parents, scm.mechanisms, strict=True):
        for parent, axis in zip(parents, mechanism.axes, strict=False):
            places[parent] = np.nan if axis.gap is None else axis.gap
    return places
