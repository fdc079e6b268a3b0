"""How well each mechanism fits the normal rows of the sample."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from cali.arrays import Floats
from cali.results.view import FEWEST_NORMAL_ROWS, View


@dataclass(frozen=True)
class Fit:
    """One mechanism on the rows in which its column and its parents are normal.

    Attributes
    ----------
    levels : array, sampled rows
        Each value's quantile level given its parents, NaN in the other rows. Under a mechanism
        that holds, they are uniform and independent of everything upstream.
    explained : float or None
        The share of the error of a constant guess that the parents remove.
    miss : float or None
        The median absolute error; for a category, the share of wrong guesses.
    """

    levels: Floats
    explained: float | None = None
    miss: float | None = None

    @property
    def known_levels(self) -> Floats:
        return self.levels[~np.isnan(self.levels)]

    @property
    def residuals(self) -> Floats:
        """The levels as standard normal scores."""
        return np.asarray(ndtri(np.clip(self.levels, 0.002, 0.998)))


def measure_fits(view: View) -> list[Fit]:
    rng = np.random.default_rng(0)
    return [_measure(view, j, rng) for j in range(len(view.dag))]


def _measure(view: View, j: int, rng: np.random.Generator) -> Fit:
    usable = view.normal_family(j, view.sample)
    levels = np.full(len(usable), np.nan)
    x = view.sample.recorded[usable, j]
    if len(x) < FEWEST_NORMAL_ROWS or x.min() == x.max():
        return Fit(levels)
    parents = view.sample.recorded[np.ix_(usable, view.parents[j])]
    standing = view.readings[j].standing(x, parents)
    levels[usable] = standing.low + (standing.high - standing.low) * rng.random(len(x))

    x, typical = view.plain(j, x), view.plain(j, view.readings[j].typical(parents))
    if view.levels(j) is None:
        misses = view.distance(j, x, typical)
        centre = view.plain(j, np.median(view.sample.recorded[usable, j]))
        error, baseline = misses.mean(), view.distance(j, x, centre).mean()
        miss = np.median(misses)
    else:
        error = miss = np.mean(x != typical)
        baseline = 1 - np.bincount(x.astype(int)).max() / len(x)
    explained = max(1 - error / baseline, 0.0) if view.parents[j] and baseline else None
    return Fit(levels, explained, float(miss))
