"""What exact relations say about the cells of a row, on top of the posterior."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from cali.arrays import Floats, Ints, Mask
from cali.model.encodings.columns import Column
from cali.slips.grid import Grid
from cali.slips.relations import Relation

# How much likelier a cell is to blame for each relation of its own that breaks rather than holds,
# for having a value that would mend the row, and for lying beyond its column's limits.
WITNESS_ODDS = 50.0
# Added to each cell's probability: the mechanisms only approximate the relation, so they may
# miss the error, or blame another member for it.
BASE_BLAME = 0.15


@dataclass(frozen=True)
class RelationEvidence:
    """Arrays of rows × columns.

    Attributes
    ----------
    blame : array
        The cell's share of the blame for a broken relation; 0 if it is in none.
    implied : 3 × rows × columns
        The values that a relation allows, as in `Relation.implied`; NaN if none confines the cell.
    sources : array
        That relation's position, or -1.
    """

    blame: Floats
    implied: Floats
    sources: Ints

    @classmethod
    def of(
        cls,
        relations: Sequence[Relation],
        values: Floats,
        scores: Floats,
        columns: Sequence[Column],
        grids: Sequence[Grid],
        trusted: Mask,
    ) -> RelationEvidence:
        implied, sources = np.full((3, *values.shape), np.nan), np.full(values.shape, -1)
        votes, in_broken = np.zeros(values.shape), np.zeros(values.shape, bool)
        breaks = [relation.broken(values, grids) for relation in relations]
        for number, (relation, broken) in enumerate(zip(relations, breaks, strict=True)):
            checked = ~np.isnan(relation.misses(values, grids)[0])
            for j in relation.members:
                its = np.where(checked, relation.implied(j, values, grids), np.nan)
                narrower = ~(its[2] - its[0] >= implied[2, :, j] - implied[0, :, j])
                better = (broken & ~in_broken[:, j]) | ((broken == in_broken[:, j]) & narrower)
                better &= ~np.isnan(its[1])
                implied[:, better, j], sources[better, j] = its[:, better], number
                votes[:, j] += broken * 1.0 - (~broken & ~np.isnan(its[1]))
                in_broken[:, j] |= broken
        for j in np.flatnonzero(in_broken.any(axis=0)).tolist():
            low, high = columns[j].limits
            votes[:, j] += _can_hold(implied[:, :, j], columns[j], grids[j])
            votes[:, j] += (values[:, j] < low) | (values[:, j] > high)
        weights = (expit(scores) + BASE_BLAME) * WITNESS_ODDS**votes * np.where(trusted, 1e-9, 1)
        blame = np.zeros(values.shape)
        for relation, broken in zip(relations, breaks, strict=True):
            cells = np.ix_(np.flatnonzero(broken), np.array(relation.members))
            shares = weights[cells] / weights[cells].sum(axis=1, keepdims=True)
            blame[cells] = np.maximum(blame[cells], shares)
        return cls(blame, implied, sources)


def _can_hold(implied: Floats, column: Column, grid: Grid) -> Mask:
    nearest = grid.nearest(np.nan_to_num(implied[1]))
    room = grid.steps(nearest) / 100
    inside = (nearest >= implied[0] - room) & (nearest <= implied[2] + room)
    return np.asarray(inside & (nearest >= column.limits[0]) & (nearest <= column.limits[1]))
