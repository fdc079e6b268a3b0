"""Fitting how a column's spread changes with its parents and with its own location."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cali.arrays import Floats, Ints
from cali.model.curves.features import MAX_COARSE_LEVELS, Features, held_level
from cali.model.curves.predictor import Axis, Predictor, Term
from cali.model.curves.splines import smooth_solve
from cali.model.curves.thinning import EVERY_ROW, Thinning
from cali.model.mechanisms.location import enough_surprise, surprise
from cali.model.robust import MAD_TO_SD, median, weighted_mean

SPREAD_FREEDOM = (
    5.0  # location and spread are fitted under a Student's t, which outliers cannot drag
)
INFORMATION = 2 * SPREAD_FREEDOM / (SPREAD_FREEDOM + 3)  # Fisher's, for its log scale
SMALLEST_SCALE = 1e-7
MAX_INPUTS = 4


def student_weights(residuals: Floats) -> Floats:
    return (SPREAD_FREEDOM + 1) / (SPREAD_FREEDOM + residuals**2)


class SpreadFit:
    """log scale = a constant, plus curves of those inputs that a score test asks for.

    The location is the input after the parents.
    """

    def __init__(
        self, parents: Sequence[Features], n_rows: int, thinning: Thinning = EVERY_ROW
    ) -> None:
        self.parents, self.thinning = parents, thinning
        self.chosen: list[int] = []
        self.scales = np.ones(n_rows)
        self.predictor = Predictor(0.0)
        self.location_axes: tuple[Axis, ...] = ()

    def restart(self, gaps: Floats, weights: Floats) -> None:
        """A constant scale from the median gap, which survives a poor first fit."""
        typical = MAD_TO_SD * median(np.abs(gaps[weights >= weights.max() / 2]))
        self._set_constant(typical)

    def refit(self, gaps: Floats, location: Floats, weights: Floats, *, select: bool) -> None:
        if not self.chosen:
            for _ in range(2):
                ratio = weighted_mean(_scores(gaps / self.scales) + 1, weights)
                self._set_constant(self.scales[0] * np.sqrt(ratio))
        else:
            self._fit_curves(gaps, location, weights)
        while select and len(self.chosen) < MAX_INPUTS and self._choose(gaps, location, weights):
            self._fit_curves(gaps, location, weights)

    def _set_constant(self, scale: float) -> None:
        scale = max(scale, SMALLEST_SCALE)
        self.scales = np.full(len(self.scales), scale)
        self.predictor = Predictor(float(np.log(scale)))

    def _choose(self, gaps: Floats, location: Floats, weights: Floats) -> bool:
        if not self.parents or self.scales.max() < 10 * SMALLEST_SCALE:
            return False
        scores = _scores(gaps / self.scales)
        pulls = weights * (scores - weighted_mean(scores, weights))
        probes = [parent.level_values for parent in self.parents] + [_probes(location, weights)]
        evidence = [
            -np.inf if k in self.chosen else surprise(pulls @ probe, pulls**2 @ probe**2)
            for k, probe in enumerate(probes)
        ]
        needed = enough_surprise(len(gaps), len(evidence))
        # One curve of the location often does the work of many, so it wins near ties.
        best = len(self.parents) if evidence[-1] > max(needed, 0.7 * max(evidence)) else None
        best = int(np.argmax(evidence)) if best is None else best
        if evidence[best] > needed:
            self.chosen.append(best)
        return evidence[best] > needed

    def _fit_curves(self, gaps: Floats, location: Floats, weights: Floats) -> None:
        rows, inputs = self.thinning.rows, list(self.parents)
        if len(inputs) in self.chosen:
            seen = Features.of_numbers(np.where(weights > 0, location, np.nan)[rows])
            inputs.append(replace(seen, values=np.where(weights > 0, location, np.nan)))
            self.location_axes = (seen.axis,)
        own = [_with_own_spread(inputs[k]) for k in self.chosen]
        curves = [
            held_level(inputs[k].fine[:, :, c]) for k, c in zip(self.chosen, own, strict=True)
        ]
        blocks = [inputs[k].at_rows(c, rows) for k, c in zip(self.chosen, curves, strict=True)]
        gaps, weights = gaps[rows], weights[rows] * self.thinning.weights
        design = np.column_stack([np.ones(len(gaps)), *blocks])
        groups = np.concatenate(
            [[-1], *(3 * i + 1 + inputs[k].groups[own[i]] for i, k in enumerate(self.chosen))]
        )
        weighted = design.T * (INFORMATION * weights)
        gram, penalties = weighted @ design, np.full(3 * len(self.chosen), 0.1)
        log_scales = np.log(self.scales[rows])
        for _ in range(8):  # Fisher scoring
            scales = np.maximum(np.exp(log_scales), SMALLEST_SCALE)
            working = log_scales + _scores(gaps / scales) / INFORMATION
            coefficients, _, penalties = smooth_solve(gram, weighted @ working, groups, penalties)
            previous, log_scales = log_scales, design @ coefficients
            if weighted_mean(np.abs(log_scales - previous), weights) < 0.01:
                break
        parts = np.split(coefficients[1:], np.cumsum([b.shape[1] for b in blocks])[:-1])
        effects = {k: c @ part for k, c, part in zip(self.chosen, curves, parts, strict=True)}
        terms = tuple(Term((k,), (curve,)) for k, curve in effects.items())
        self.predictor = Predictor(float(coefficients[0]), terms)
        if self.thinning is not EVERY_ROW:
            log_scales = coefficients[0] + sum(inputs[k].at_rows(c) for k, c in effects.items())
        self.scales = np.maximum(np.exp(log_scales), SMALLEST_SCALE)


def _with_own_spread(parent: Features) -> Ints | slice:
    """Its curves. Of many levels the rare ones share a spread, as theirs would rest on few rows."""
    if not parent.is_grouping:
        return slice(None)
    return np.argsort(-parent.fine_values.sum(axis=0), kind="stable")[:MAX_COARSE_LEVELS]


def _scores(residuals: Floats) -> Floats:
    return np.asarray(student_weights(residuals) * residuals**2 - 1)


def _probes(location: Floats, weights: Floats) -> Floats:
    """A slope and a V over the location: cheap stand-ins until a curve proves needed."""
    centred = location - weighted_mean(location, weights)
    size = weighted_mean(np.abs(centred), weights)
    if size < 1e-9:
        return np.zeros((len(location), 1))
    slope = np.clip(centred / size, -2.5, 2.5)
    probes = np.array([slope, np.abs(slope)]).T
    return np.asarray(probes - weighted_mean(probes, weights))
