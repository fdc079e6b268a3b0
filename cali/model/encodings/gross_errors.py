"""Finding an error so frequent that a flexible fit would take it for a second mode.

The fit could: a mode in the column's noise, and a step back in each child's curve, explain such
rows as well as an error does. So this is settled first, with curves too stiff for that.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from cali.arrays import Floats, Mask
from cali.inputs.dag import DAG
from cali.model.encodings.columns import Column
from cali.model.robust import median, quantiles, robust_scale

TAIL_SDS, GROSS_SDS = 3.5, 5.0  # robust standard deviations of a residual
SHARES, FEWEST_GROSS_CELLS = (0.015, 0.25), 8
CONTRADICTION = 2.5  # how many times as far off a child is under the recorded value
ORDINARY = 1.5  # and at most, under the expected value, against other rows
WITNESS = 1.2  # how many times as far off it is in the other rows, without the recorded value
MOST_PARENT_LEVELS = 24


def find_gross_errors(dag: DAG, columns: Sequence[Column], values: Floats) -> Mask:
    """The cells that lie far from what their parents suggest, often, and whose children carry on
    as if they did not."""
    gross = np.zeros(values.shape, bool)
    values = values.copy()

    def curves_of(causes: Sequence[int]) -> Floats:
        blocks = [_curves(columns[k], values[:, k], values[:, k]) for k in causes]
        return np.column_stack([np.ones(len(values)), *blocks])

    for j in np.flatnonzero(~dag.sinks).tolist():
        z = values[:, j]
        if not columns[j].continuous or np.isin(z, columns[j].atoms).mean() > 0.5:
            continue
        design = curves_of(dag.parents[j])
        usable = np.isfinite(z + design.sum(axis=1))
        if usable.sum() < 5 * max(design.shape[1], FEWEST_GROSS_CELLS):
            continue
        expected = design @ _trimmed_fit(design, z, usable)
        apart = _apart(z - expected, usable, columns[j].resolution)
        # Among a few values that all recur, the far ones are levels like the others.
        if not apart.any() or len(np.unique(z[usable & ~apart])) <= MOST_PARENT_LEVELS:
            continue
        seen, verdicts = np.where(apart, np.nan, z), []
        for child in np.flatnonzero(dag.families[j])[1:].tolist():
            if columns[child].levels is None:
                others = curves_of([k for k in dag.parents[child] if k != j])
                recorded, usual = [
                    np.c_[others, _curves(columns[j], seen, x)] for x in (z, expected)
                ]
                verdicts.append(_testimony(values[:, child], recorded, usual, apart))
        if verdicts and min(verdicts) >= 0 and max(verdicts) > 0:
            gross[:, j], values[:, j] = apart, seen
    return gross


def _curves(column: Column, seen: Floats, z: Floats) -> Floats:
    """A cubic over the range of `seen` whose line alone goes on; or indicators of levels."""
    present = seen[~np.isnan(seen)]
    if len(present) == 0:
        return np.empty((len(z), 0))
    if column.levels is not None:
        commonest = np.argsort(-np.bincount(present.astype(int)))[1:MOST_PARENT_LEVELS]
        return np.asarray((z[:, None] == commonest) + 0 * z[:, None])
    held = np.clip(z, *quantiles(present, [0.005, 0.995]))
    return np.column_stack([z, held * held, held * held * held])


def _trimmed_fit(design: Floats, target: Floats, usable: Mask) -> Floats:
    """Least squares on the 70% of the rows that it fits best, starting from the central ones."""
    design, target = design[usable], target[usable]
    misses = np.abs(target - median(target))
    for _ in range(4):
        kept = misses <= quantiles(misses, [0.7])[0]
        near = design.compress(kept, axis=0)
        gram = near.T @ near
        gram += np.diag(1e-9 * np.diag(gram) + 1e-9)
        coefficients = np.linalg.solve(gram, target[kept] @ near)
        misses = np.abs(target - design @ coefficients)
    return coefficients


def _apart(residuals: Floats, usable: Mask, resolution: float) -> Mask:
    """The far residuals, if they are many, and a group rather than the end of a tail."""
    scale = max(robust_scale(residuals[usable]), resolution, 1e-6)
    distances = np.where(usable, np.abs(residuals - median(residuals[usable])) / scale, 0)
    far = distances > GROSS_SDS
    n_far, n_rows = far.sum(), usable.sum()
    many = max(SHARES[0] * n_rows, FEWEST_GROSS_CELLS) <= n_far <= SHARES[1] * n_rows
    return np.asarray(far & many & ((distances > TAIL_SDS).sum() < 1.25 * n_far))


def _testimony(child: Floats, recorded: Floats, expected: Floats, apart: Mask) -> int:
    """1 if the child contradicts the recorded values, -1 if it is unusual in their rows, else 0."""
    usable = np.isfinite(child + recorded.sum(axis=1) + expected.sum(axis=1))
    suspect, normal = usable & apart, usable & ~apart
    if suspect.sum() < FEWEST_GROSS_CELLS or normal.sum() < 5 * recorded.shape[1]:
        return 0
    coefficients = _trimmed_fit(recorded, child, normal)
    off_recorded, off_expected = (np.abs(child - x @ coefficients) for x in (recorded, expected))
    usual = median(off_expected[normal]) + 1e-9
    if median(off_expected[suspect]) > (ORDINARY + 2 / np.sqrt(suspect.sum())) * usual:
        return -1
    # A child that hardly follows the column would carry on after a real change too.
    follows = usual > WITNESS * median(off_recorded[normal])
    return int(follows and median(off_recorded[suspect]) > CONTRADICTION * usual)
