"""The true values of errors, where the posterior of the causal model is not the whole story."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import softmax

from cali.arrays import Floats, Ints, Mask
from cali.inference.kernels.packing import FlexibleSCM
from cali.inference.kinds import MEASUREMENT
from cali.inference.posterior import Posterior
from cali.model.row_mixtures.regimes import WHOLE, Regimes, folds_of

REPAIR_QUANTILES = np.array([0.05, 0.5, 0.95])
MOST_COMPONENTS = 12
ATOM_TOLERANCE = 0.05  # standard units: the mixtures do not tell an atom from a value this near


def repair_from_parents(
    found: Posterior, scm: FlexibleSCM, values: Floats, cells: Mask
) -> Posterior:
    """For errors that no child bears witness to."""
    estimates = np.array([found.lower, found.repairs, found.upper])
    true = np.where(np.isnan(values), found.expected, values)
    true = np.where((found.kinds() == MEASUREMENT) & ~cells, found.repairs, true)
    for j in np.flatnonzero(cells.any(axis=0)).tolist():
        rows = np.flatnonzero(cells[:, j])
        parents = true[rows][:, scm.dag.parents[j]]
        ends = [
            scm.mechanisms[j].quantile(np.full(len(rows), p), parents) for p in REPAIR_QUANTILES
        ]
        true[rows, j] = typical = found.expected[rows, j]
        ends.append(typical)
        estimates[:, rows, j] = np.fmin.reduce(ends), typical, np.fmax.reduce(ends)
    return replace(found, lower=estimates[0], repairs=estimates[1], upper=estimates[2])


def pool_repairs(
    found: Posterior, regimes: Regimes, values: Floats, atoms: Sequence[Floats], wanted: Mask
) -> Posterior:
    """With the mixtures' say in the true values of the wanted cells."""
    covered = regimes.layout.columns
    estimates = np.array([found.lower, found.repairs, found.upper])
    z, hidden = values[:, covered], wanted[:, covered]
    rows, targets = np.nonzero(hidden & regimes.layout.numeric)
    columns, rest = covered[targets], np.where(hidden[rows], np.nan, z[rows])
    causal, mixed = (
        estimates[:, rows, columns],
        _quantiles(regimes, rest, folds_of(z[rows]), targets),
    )
    agree = (causal[1] >= mixed[0]) & (causal[1] <= mixed[2])
    mixed = np.where(agree, causal + regimes.weight * (mixed - causal), mixed)
    for j in np.unique(columns).tolist():
        for atom in atoms[j]:
            mixed[1, (columns == j) & (np.abs(mixed[1] - atom) < ATOM_TOLERANCE)] = atom
    estimates[:, rows, columns] = mixed.min(axis=0), mixed[1], mixed.max(axis=0)
    return replace(found, lower=estimates[0], repairs=estimates[1], upper=estimates[2])


def _quantiles(regimes: Regimes, z: Floats, folds: Ints, targets: Ints) -> Floats:
    """Of each row's target, which is missing in it: levels × rows, averaged over the charts."""
    total, found = np.zeros((2, len(REPAIR_QUANTILES), len(z)))
    for chart in regimes.charts:
        points = chart.points(z)
        for mixture, rows in chart.batches(z, folds):
            parts = mixture.judge(chart.layout, points[rows], WHOLE, targets[rows])[1]
            log_weights, means, scales = parts.transpose(2, 0, 1)
            found[:, rows] = _mixture_quantiles(softmax(log_weights, axis=1), means, scales)
        for j in np.unique(targets).tolist():
            total[:, targets == j] += chart.warps[j].inverse(found[:, targets == j])
    return total / len(regimes.charts)


def _mixture_quantiles(weights: Floats, means: Floats, scales: Floats) -> Floats:
    """By bisection."""
    heaviest = np.argsort(-weights, axis=1)[:, :MOST_COMPONENTS]
    weights, means, scales = (np.take_along_axis(x, heaviest, 1) for x in (weights, means, scales))
    weights = weights / weights.sum(axis=1, keepdims=True)
    low = np.tile((means - 3 * scales).min(axis=1), (len(REPAIR_QUANTILES), 1))
    high = np.tile((means + 3 * scales).max(axis=1), (len(REPAIR_QUANTILES), 1))
    for _ in range(16):
        middle = (low + high) / 2
        below = (weights * student_6_levels((middle[:, :, None] - means) / scales)).sum(axis=2)
        short = below < REPAIR_QUANTILES[:, None]
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return np.asarray((low + high) / 2)


def student_6_levels(t: Floats) -> Floats:
    """The distribution function of Student's law with 6 degrees of freedom, in closed form."""
    cosine = 1 / (1 + t * t / 6)
    return np.asarray(0.5 + t * np.sqrt(cosine / 24) * (1 + cosine / 2 + 3 / 8 * cosine * cosine))
