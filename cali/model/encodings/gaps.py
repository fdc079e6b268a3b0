"""Gaps that carry meaning: those of a whole group, or of rows to which the column does not apply.

The value behind such a gap is not like the recorded ones, if there is one at all. So it is not
integrated out: the column's children read the gap as a level of its own.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.special import xlogy

from cali.arrays import Floats, Ints, Mask
from cali.model.encodings.columns import Column
from cali.model.encodings.missing_codes import fifths

FEWEST_GAPS = 8
EXPLAINED_ENTROPY = 0.1  # of the gaps' entropy
BEYOND_CHANCE = 10.0  # nats


def meaningful_gaps(columns: Sequence[Column], values: Floats) -> Mask:
    """The columns in which some other column tells much about where the gaps are."""
    gaps = np.isnan(values)
    n_gaps = gaps.sum(axis=0)
    meaningful = np.minimum(n_gaps, len(values) - n_gaps) >= FEWEST_GAPS
    if meaningful.any():
        groups = [_groups(column, z) for column, z in zip(columns, values.T, strict=True)]
        for j in np.flatnonzero(meaningful).tolist():
            meaningful[j] = any(_tells(its, gaps[:, j]) for its in groups)
    return np.asarray(meaningful)


def _groups(column: Column, z: Floats) -> Ints:
    """A number for each row's level or fifth, and -1 at a gap."""
    groups = fifths(z) if column.continuous else z
    present, numbers = ~np.isnan(groups), np.full(len(z), -1)
    numbers[present] = np.unique(groups[present], return_inverse=True)[1]
    return numbers


def _tells(groups: Ints, gaps: Mask) -> bool:
    groups, gaps = groups[groups >= 0], gaps[groups >= 0]
    if not gaps.any():
        return False
    counts, sizes = np.bincount(groups, gaps), np.bincount(groups)
    whole, by_chance = entropy(counts.sum(), sizes.sum()), (len(sizes) - 1) / 2
    gain = whole - entropy(counts, sizes) - min(by_chance, whole / 2)
    return bool(gain > max(EXPLAINED_ENTROPY * whole, BEYOND_CHANCE + np.sqrt(4 * by_chance)))


def entropy(counts: np.ndarray, sizes: np.ndarray) -> float:
    """Of an event with these counts in groups of these sizes: in nats, over all rows."""
    return float(-np.sum(xlogy(counts, counts / sizes) + xlogy(sizes - counts, 1 - counts / sizes)))
