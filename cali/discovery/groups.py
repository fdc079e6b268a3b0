"""Categories with many levels, such as stores or countries.

They group the rows, so they are causes and never effects. Their commonest levels would show only
a part of what they tell of another column; that column's mean in each group shows all of it.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cali.arrays import Floats, Ints, Mask
from cali.discovery.basis import Basis
from cali.model.curves.features import MAX_COARSE_LEVELS
from cali.model.encodings.columns import Column

LEVEL_COST = 0.5  # nats for each level of a cause, as each gets a coefficient
MOST_CONTRASTS = 3
GROUP_PRIOR_ROWS = 0.5  # of the overall mean, in each group


def are_groupings(columns: Sequence[Column]) -> Mask:
    return np.array([len(column.levels or ()) > MAX_COARSE_LEVELS for column in columns])


def with_group_means(bases: Sequence[Basis], values: Floats, groupings: Mask) -> list[Basis]:
    """The bases, with the other columns' group means for the features of each grouping.

    `values` are columns × rows.
    """
    targets = [
        (np.clip(line, *np.quantile(line[usable], [0.01, 0.99])), usable)
        for basis, is_grouping in zip(bases, groupings, strict=True)
        if groupings.any() and not is_grouping and (usable := ~basis.missing & ~basis.wild).any()
        for line in _targets(basis)
    ]
    bases = list(bases)
    for j in np.flatnonzero(groupings).tolist() if targets else ():
        groups = np.nan_to_num(values[j] + 1).astype(int)
        means = [_held_out_means(groups, *target) for target in targets]
        bases[j] = replace(bases[j], features=np.array(means))
    return bases


def _targets(basis: Basis) -> Floats:
    return basis.features[: MOST_CONTRASTS if basis.discrete else basis.n_scales]


def _held_out_means(groups: Ints, line: Floats, usable: Mask) -> Floats:
    """Without each row's own value, which a small group would only echo."""
    centred = usable * (line - line[usable].mean())
    sums, sizes = (np.bincount(groups, x)[groups] - x for x in (centred, usable))
    return np.asarray(sums / (sizes + GROUP_PRIOR_ROWS))
