"""Setting anomalies aside and filling gaps, before any graph is known."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cali.arrays import Floats, Ints, Mask
from cali.discovery.basis import Basis
from cali.discovery.regression import Regressions
from cali.model.robust import robust_scale

OUTLIER_SDS = 4.0  # robust standard deviations of a residual
MOST_TRIMMED = 0.25
FILLING_ROUNDS, JUDGING_ROUNDS = 4, 2
N_DONORS = 3


@dataclass(frozen=True)
class Cleaned:
    """The columns' features without gaps.

    Attributes
    ----------
    blocks : one k × rows array for each column
    kept : rows
        The rows to fit on. The others hold anomalies, as they were observed.
    filled : columns × rows
        The cells whose features were copied from another row.
    observed_share : float
        The share of cells, in the kept rows and the columns that vary, that were not.
    lone : rows
        Those set aside for a single cell, in a column that has far more of these than the others.
        That is a faulty sensor, whose errors do not travel whichever way the edges point.
    """

    blocks: list[Floats]
    kept: Mask
    filled: Mask
    observed_share: float
    lone: Mask | None = None


def clean(bases: Sequence[Basis], rng: np.random.Generator) -> Cleaned:
    """Predict each column from the others, to find its outliers and to fill its gaps.

    The rows with the most outliers are set aside. If there are too many, as in a wide table, the
    outliers in the remaining rows are treated as missing.
    """
    varying = np.array([[len(basis.features) > 0] for basis in bases])
    missing = np.array([basis.missing for basis in bases]) & varying
    wild = np.array([basis.wild for basis in bases]) & varying
    outliers = wild.copy()
    blocks = [basis.features.copy() for basis in bases]
    for block, gaps in zip(blocks, missing | wild, strict=True):
        block[:, gaps] = block[:, rng.choice(np.flatnonzero(~gaps), gaps.sum())]

    # Fills must settle first: beside a random one, a good value looks like an outlier.
    n_filling = FILLING_ROUNDS if (missing | wild)[:, _rows_to_keep(wild)].any() else 0
    for judging in [False] * n_filling + [True] * JUDGING_ROUNDS:
        kept = _rows_to_keep(outliers)
        regressions = Regressions(blocks, kept)
        neighbours = regressions.neighbours()
        for j in np.flatnonzero(varying).tolist():
            basis, trusted = bases[j], ~missing[j] & ~outliers[j]
            predicted = _predict(regressions, blocks, j, basis, neighbours[j], trusted & kept)
            if judging and not basis.discrete:
                outliers[j] = wild[j] | _outlying(basis, predicted[0])
            gaps, blocks[j] = missing[j] | outliers[j], basis.features.copy()
            if gaps.any():
                blocks[j][:, gaps] = basis.features[:, _donors(predicted, gaps, trusted, rng)]

    kept = _rows_to_keep(outliers)
    for block, basis, cells in zip(blocks, bases, outliers & ~kept, strict=True):
        block[:, cells] = basis.features[:, cells]
    filled = missing | (outliers & kept)
    filled_share = filled[:, kept].sum() / max(varying.sum() * kept.sum(), 1)
    lone = _lone_outliers(bases, blocks, kept)
    return Cleaned(blocks, kept, filled, float(1 - filled_share), lone)


def _lone_outliers(bases: Sequence[Basis], blocks: Sequence[Floats], kept: Mask) -> Mask:
    """By a Gaussian over the numeric columns: without its worst cell, is the row normal?"""
    numeric = [j for j, basis in enumerate(bases) if not basis.discrete]
    lone = np.zeros(len(kept), bool)
    if len(numeric) < 2 or kept.all():
        return lone
    values = np.array([blocks[j][bases[j].n_targets - 1] for j in numeric])
    values -= values[:, kept].mean(axis=1, keepdims=True)
    covariance = np.cov(values[:, kept])
    precision = np.linalg.inv(covariance + 1e-8 * np.eye(len(numeric)))
    pulls, sds = precision @ values[:, ~kept], np.sqrt(np.diag(precision))[:, None]
    worst, each = np.abs(pulls / sds).argmax(axis=0), np.arange(pulls.shape[1])
    shifts = pulls[worst, each] / precision[worst, worst]
    left = np.abs(pulls - precision[:, worst] * shifts) / sds
    rest = values[:, ~kept].copy()
    rest[worst, each] -= shifts
    usual = np.abs(rest) < OUTLIER_SDS * np.sqrt(np.diag(covariance))[:, None]
    alone = ((left < OUTLIER_SDS) & usual).all(axis=0)
    counts = np.bincount(worst[alone], minlength=len(numeric))
    # A sink has lone outliers of both kinds, and so about twice as many as other columns.
    rivals = [np.quantile(np.delete(counts, j), 0.5, method="lower") for j in range(len(counts))]
    lone[~kept] = alone & (counts > 3 * np.array(rivals) + 5)[worst]
    return lone


def _rows_to_keep(outliers: Mask) -> Mask:
    counts = outliers.sum(axis=0)
    worst = np.argsort(-counts, kind="stable")[: int(MOST_TRIMMED * len(counts))]
    kept = np.ones(len(counts), dtype=bool)
    kept[worst] = counts[worst] == 0
    return kept


def _predict(
    regressions: Regressions,
    blocks: Sequence[Floats],
    column: int,
    basis: Basis,
    neighbours: Mask,
    rows: Mask,
) -> Floats:
    """Predictions (targets × rows): of a number on its most even scale, or of each contrast."""
    targets = np.arange(basis.n_targets)[0 if basis.discrete else -1 :]
    offered, starts = regressions.features_of(neighbours), regressions.starts
    fits = [regressions.select(starts[column] + k, offered, float(rows.sum())) for k in targets]
    chosen = np.unique(np.concatenate([fit.features for fit in fits]))
    owners = regressions.owners[chosen]
    inputs = [blocks[j][k] for j, k in zip(owners, chosen - starts[owners], strict=True)]
    design = np.array([np.ones(len(rows)), *inputs])
    # Refitted on the observed rows, since the filled ones would only echo the previous round.
    seen = design * rows
    gram = seen @ design.T + 1e-9 * np.eye(len(design))
    return np.asarray(np.linalg.solve(gram, seen @ basis.features[targets].T).T @ design)


def _outlying(basis: Basis, predicted: Floats) -> Mask:
    judged = ~basis.missing & ~basis.atoms
    residuals = basis.features[basis.n_targets - 1] - predicted
    residuals -= np.median(residuals[judged])
    return np.asarray(judged & (np.abs(residuals) > OUTLIER_SDS * robust_scale(residuals[judged])))


def _donors(predicted: Floats, gaps: Mask, trusted: Mask, rng: np.random.Generator) -> Ints:
    """For each gap, one of the trusted rows with the nearest predictions.

    Copying from such a row keeps levels, point masses and the local spread.
    """
    pool = np.flatnonzero(trusted)
    points = predicted.T + 1e-9 * rng.random(predicted.T.shape)  # ties fall at random
    nearest = _nearest(points[pool], points[gaps], min(N_DONORS, len(pool)))
    picks = rng.integers(nearest.shape[1], size=len(nearest))
    return np.asarray(pool[nearest[np.arange(len(nearest)), picks]])


def _nearest(known: Floats, wanted: Floats, count: int) -> Ints:
    """For each wanted point, the `count` nearest known ones, the nearest first."""
    if known.shape[1] > 1:
        from scipy.spatial import KDTree  # slow to import, and only for gaps among categories

        return np.asarray(KDTree(known).query(wanted, list(range(1, count + 1)))[1])
    order, width = np.argsort(known[:, 0]), min(2 * count, len(known))
    firsts = (np.searchsorted(known[order, 0], wanted[:, 0]) - count).clip(0, len(known) - width)
    around = order[firsts[:, None] + np.arange(width)]
    closest = np.argsort(np.abs(known[around, 0] - wanted), axis=1)[:, :count]
    return np.take_along_axis(around, closest, axis=1)
