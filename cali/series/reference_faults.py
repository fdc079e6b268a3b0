"""Telling the faults in a reference from its habits."""

from __future__ import annotations

from enum import IntEnum
from itertools import compress

import numpy as np

from cali.arrays import Floats, Ints, Mask
from cali.series.kernels.scan import WIDTHS
from cali.series.stretches import stretches

RECURRING = 6  # separate periods
PEAK_GAP = 4  # times the usual spacing of a column's largest peaks
GROSS_MARK = 10  # times the limit: no habit is contradicted so far
N_ORDINARY = 20  # peaks below the limit, from which that spacing starts
MOST_SET_ASIDE = 1 / 3


class Layer(IntEnum):
    """Of marks: against the column's own past, where a state's switch counts 1; against other
    columns or its dwell time; and all else."""

    JUMP, CONTRADICTED, OTHER = range(3)


def faulty_cells(marks: Floats) -> Mask:
    """Columns × slots, from the layers of held-out marks.

    A habit, such as storms in a river, comes in all sizes. A fault stands apart from them. One that
    recurs is normal too, unless the other columns contradict it and do not stir with it.
    """
    peaks, faulty = marks.max(axis=0), np.zeros(marks.shape[1:], bool)
    stirring = marks[Layer.JUMP] >= 1
    n_stirring = stirring.sum(axis=0)
    for j, its in enumerate(peaks):
        found = sorted(stretches(its), key=lambda span: -its[slice(*span)].max())
        gross = [(a, b) for a, b in found if marks[Layer.CONTRADICTED, j, a:b].max() > GROSS_MARK]
        gaps = _gaps(its, found)
        found, rare = found[: gaps[-1]], gaps[gaps < RECURRING][-1]
        if len(found) >= RECURRING:
            others, against = n_stirring - stirring[j], marks[Layer.CONTRADICTED, j]
            quiet = np.median(others)
            lone = [
                against[a:b].max() > 1
                and others[max(a - 2, 0) : min(a + WIDTHS[2], b + 1)].max() <= quiet
                for a, b in found
            ]
            # Where the habit is the rule, so is all that is no larger.
            lone[:rare] = [True] * rare
            end = lone.index(False) if 2 * sum(lone) < len(lone) else len(lone)
            found = list(compress(found[:end], lone))
        room = MOST_SET_ASIDE * len(its)
        for start, stop in dict.fromkeys(gross + found):
            if stop - start <= room:
                faulty[j, start:stop], room = True, room - (stop - start)
    return faulty


def _gaps(marks: Floats, found: list[tuple[int, int]]) -> Ints:
    """How many of the stretches, largest first, lie above each gap in the peaks; first 0.

    In a Pareto tail, the k-th spacing of the logarithms times k is exponential, with one mean.
    """
    if not found:
        return np.zeros(1, np.int64)
    rest = marks.copy()
    for start, stop in found:
        rest[start:stop] = 0
    ordinary = np.maximum.reduceat(rest, np.arange(0, len(rest), WIDTHS[2]))
    peaks = np.r_[[marks[a:b].max() for a, b in found], np.sort(ordinary)[::-1][:N_ORDINARY]]
    spacings = -np.diff(np.log(np.maximum(peaks, 1 / 2))) * np.arange(1, len(peaks))
    below = np.cumsum(spacings[::-1])[::-1] - spacings
    usual = below / np.maximum(np.arange(len(spacings))[::-1], 1)
    gaps = np.flatnonzero(
        (spacings > PEAK_GAP * np.maximum(usual, 1 / 10))[: len(found)]
        & (spacings / np.arange(1, len(peaks)) > np.log(1.3))[: len(found)]
    )
    return np.append(0, gaps + 1)
