"""Fitting one flexible mechanism to rows of which some are anomalous."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import expit

from cali.arrays import Floats, Ints, Mask
from cali.model.curves.features import Features
from cali.model.curves.predictor import Predictor
from cali.model.curves.thinning import Thinning
from cali.model.densities.marginal import Marginal, fit_marginal
from cali.model.densities.noise_mixture import Mixture, Residuals, select_mixture
from cali.model.densities.replacement import PRIOR, TabulatedReplacement, prior_density
from cali.model.encodings.columns import Column
from cali.model.encodings.support import Support
from cali.model.encodings.warp import Warp
from cali.model.mechanisms.classes import NO_ROWS, ClassFit
from cali.model.mechanisms.flexible import FlexibleMechanism
from cali.model.mechanisms.location import LocationFit
from cali.model.mechanisms.spread import SpreadFit, student_weights
from cali.model.robust import bulk_range, quantiles

FEWEST_FITTED_ROWS = 8
MOST_CHECKED_ROWS = 5000
START_SUSPICION = 0.03
WARP_ALLOWANCE = 0.005  # nats a row: if both fit alike, logs tell a long tail better from anomalies
WARP_COST = 10.0  # nats: a few anomalies on one side must not be enough to earn a logarithm
STEADY = 0.7
DRIFT = 0.15  # of the bend in a parent's effect, for each unit beyond the knots


class MechanismFit:
    """The state of one column's fit across the rounds of EM.

    Parameters
    ----------
    z, dither : rows
        The column in standard units, and uniform numbers in ±0.5 that undo its rounding.
    inputs_clean : rows
        A first guess at how likely the parents are recorded rightly; 0 if one is missing.
    without : set of str
        Parts of the model to leave out.
    """

    def __init__(
        self,
        column: Column,
        z: Floats,
        dither: Floats,
        parents: Sequence[Features],
        inputs_clean: Floats,
        without: frozenset[str],
    ) -> None:
        self.parents = parents
        self.support = Support(column.atoms, column.continuous)
        novelty = sum((parent.excess**2 for parent in parents), np.zeros(len(z)))
        complete = ~np.isnan(z) & (inputs_clean > 0)
        # Rows beyond the knots have too much leverage to be taken at their word.
        self.trust = complete * (novelty < 1e3) / (1 + 10 * novelty) ** 2
        start = self.trust * inputs_clean
        classes = self.support.classes(z)
        rare, self.rest = _rare_values(column, z, classes)
        self.classes = ClassFit(self.support, parents, classes, rare) if len(column.atoms) else None
        self.logits = self.classes.refit(start) if self.classes else ()
        self.without, self.z, self.start = without, z, start
        self.marginal: Marginal | None = None

        self.density: _DensityFit | None = None
        trust = self.trust * (classes == len(column.atoms))
        start = trust * inputs_clean
        if column.continuous and start.sum() >= FEWEST_FITTED_ROWS:
            z = np.where(trust > 0, z, 0.0)
            jittered = z + column.resolution * dither
            self.density = _DensityFit(Warp(), z, jittered, parents, trust, start, without)
            warp = Warp.symmetrising(z[trust > 0], column.resolution)
            if warp.width and "warp" not in without:
                warped = _DensityFit(warp, z, jittered, parents, trust, start, without)
                if warped.score + WARP_ALLOWANCE * trust.sum() - WARP_COST > self.density.score:
                    self.density, self.support = warped, replace(self.support, warp=warp)

    def plausibility(self, z: Floats) -> Floats:
        """How likely each value is clean, judged by its parents alone and before any learning."""
        if self.density and not self.classes:
            return np.where(self.trust > 0, np.maximum(self.density.plausibility(), 1e-6), 1.0)
        q = TabulatedReplacement(self.support, PRIOR)
        judged = self.trust > 0
        log_odds = self._log_densities(z, judged) - q.log_density(z[judged])
        plausible = np.ones(len(z))
        plausible[judged] = np.maximum(expit(log_odds - np.log(START_SUSPICION)), 1e-6)
        return plausible

    def check_misfit(self, least: float) -> None:
        """Fall back on the column's marginal, as far as that explains rows which the curves and
        the noise do not."""
        judged = (self.start > 0) & ~np.isnan(self.z)
        judged &= np.cumsum(judged) % (judged.sum() // MOST_CHECKED_ROWS + 1) == 0
        if judged.sum() >= FEWEST_FITTED_ROWS:
            log_p = self._log_densities(self.z, judged)
            weights = self.start[judged]
            self.marginal = fit_marginal(self.support, self.z, judged, log_p, weights, least)

    def _log_densities(self, z: Floats, rows: Mask) -> Floats:
        inputs = np.empty((rows.sum(), len(self.parents)))
        for k, parent in enumerate(self.parents):
            inputs[:, k] = np.nan_to_num(parent.values[rows])
        mechanism = self.mechanism(TabulatedReplacement(self.support, PRIOR))
        return replace(mechanism, marginal=None).log_density(z[rows], inputs)

    def refit(self, inputs_clean: Floats, clean: Floats, rivals: Floats, last: bool = True) -> None:
        """Refit, given for each row how likely its parents are recorded rightly, how likely
        its cell is clean as well, and the density (in y) that an anomaly has at the cell.

        Before the `last` time, a large regression uses only a sample of many rows.
        """
        if self.classes:
            self.logits = self.classes.refit(self.trust * clean)
        if self.density:
            self.density.refit(inputs_clean, clean, rivals, last)

    def mechanism(self, q: TabulatedReplacement, most_doubt: float = 0.0) -> FlexibleMechanism:
        axes = tuple(parent.axis for parent in self.parents)
        if "widening" in self.without:
            axes = tuple(replace(axis, unit=np.inf) for axis in axes)
        if self.density is None:
            flat, none = Predictor(0.0), np.zeros(len(axes))
            noise = Mixture.gaussian(self.rest[1])
            return FlexibleMechanism(
                self.support,
                axes,
                Predictor(self.rest[0]),
                flat,
                noise,
                none,
                self.logits,
                fallback=q,
                # A rule holds beyond the fitted range, where breaking it is the plainest error.
                most_doubt=0.0 if self.classes and self.classes.follows_rule else most_doubt,
                marginal=self.marginal,
            )
        location, spread = self.density.location, self.density.spread
        # A spread that grew may go on.
        growth = 0.0
        if spread.chosen:
            growth = np.ptp(quantiles(spread.scales[self.density.trust > 0], [0.005, 0.995]))
        return FlexibleMechanism(
            support=self.support,
            axes=axes + spread.location_axes,
            location=location.predictor(),
            log_scale=spread.predictor,
            noise=self.density.noise,
            drifts=DRIFT * np.hypot(location.uncertainties(), growth),
            logits=self.logits,
            fallback=q,
            most_doubt=most_doubt,
            # An unseen category continues no curve.
            steady=0.0 if any(parent.categorical for parent in self.parents) else STEADY,
            marginal=self.marginal,
        )


def _rare_values(column: Column, z: Floats, classes: Ints) -> tuple[Ints, tuple[float, float]]:
    """Of a discrete column: the rows with a level seen once, or with a number that lies among its
    usual ones or recurs near them; and the centre and width of such values.

    One alone is left to be found.
    """
    if column.continuous:
        return NO_ROWS, (0.0, 1.0)
    if column.levels is not None:
        centre, width = float(len(column.levels)), 1.0
        rare = (np.bincount(classes)[classes] == 1) & ~np.isnan(z)
    else:
        centre, width = float(column.atoms[[0, -1]].mean()), float(np.ptp(column.atoms)) or 1.0
        _, which, counts = np.unique(z, return_inverse=True, return_counts=True)
        low, high = quantiles(np.r_[column.atoms, z[classes < len(column.atoms)]], [0.02, 0.98])
        recurs = (counts[which] > 1) & (np.abs(z - centre) <= 1.5 * width)
        rare = (classes == len(column.atoms)) & (recurs | ((z > low) & (z < high)))
    return np.flatnonzero(rare & (rare.sum() > 1)), (centre, width)


class _DensityFit:
    """Location, spread and noise of the values off the atoms, in one choice of coordinate."""

    def __init__(
        self,
        warp: Warp,
        z: Floats,
        jittered: Floats,
        parents: Sequence[Features],
        trust: Floats,
        start: Floats,
        without: frozenset[str],
    ) -> None:
        self.y, self.jittered = warp(z), warp(jittered)
        self.trust, self.without = trust, without
        thinning = Thinning.of(parents, trust > 0)
        self.location = LocationFit(parents, self.y, thinning)
        self.spread = SpreadFit(parents, len(z), thinning)
        low, high = bulk_range(self.y[trust > 0])
        self.location.refit(start * ((self.y >= low) & (self.y <= high)))
        self.spread.restart(self._gaps, start)
        self._settle(start)
        self._improve(start)
        self.score = self._fit_noise(start, prior_density(self.y), cautious=True)
        self.score += float(start @ np.log(warp.slope(z) / self.spread.scales))
        n_parameters = self.location.freedom + 3 * len(self.spread.chosen)
        self.score -= n_parameters * np.log(trust.sum() + 1) / 2

    def refit(self, inputs_clean: Floats, clean: Floats, rivals: Floats, last: bool) -> None:
        if (self.trust * clean).sum() >= FEWEST_FITTED_ROWS:
            self._improve(self.trust * clean, last)
            # A sentinel far from all clean values must not come back as a mode of the noise.
            seen = self.y[self.trust * clean >= (self.trust * clean).max() / 2]
            near = np.abs(self.y - (seen.min() + seen.max()) / 2) <= np.ptp(seen)
            self._fit_noise(self.trust * inputs_clean * near, rivals, cautious=False)

    def plausibility(self) -> Floats:
        scales = self.spread.scales
        density = self.noise.density(self._gaps / scales) / scales
        return np.asarray(density / (density + START_SUSPICION * prior_density(self.y)))

    @property
    def _gaps(self) -> Floats:
        return np.asarray(self.jittered - self.location.fitted)

    def _precisions(self, weights: Floats) -> Floats:
        scales = self.spread.scales
        return np.asarray(weights * student_weights(self._gaps / scales) / scales**2)

    def _settle(self, weights: Floats, last: bool = False) -> None:
        """Reweight until the scale stops falling, as it does for long in a near-exact relation."""
        for _ in range(12):
            before = self.spread.scales[0]
            self.location.refit(self._precisions(weights), thorough=last)
            if self.spread.chosen:
                return
            self.spread.restart(self._gaps, weights)
            if self.spread.scales[0] > 0.9 * before:
                return

    def _improve(self, weights: Floats, last: bool = False) -> None:
        self.location.refit(self._precisions(weights), thorough=last)
        while "interactions" not in self.without and self.location.add_interactions(
            self._precisions(weights)
        ):
            self._settle(weights, last)
        select = "spread" not in self.without
        self.spread.refit(self._gaps, self.location.fitted, weights, select=select)

    def _fit_noise(self, weights: Floats, rivals: Floats, *, cautious: bool) -> float:
        used, scales = weights > 1e-3, self.spread.scales
        residuals = Residuals((self._gaps / scales)[used], weights[used], (rivals * scales)[used])
        self.noise, score = select_mixture(
            residuals,
            self.location.freedom,
            4 * float(np.mean(np.abs(self.jittered - self.y)[used] / scales[used])),
            cautious=cautious,
            flexible="mixtures" not in self.without,
        )
        return score
