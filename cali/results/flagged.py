"""The readings that their own quality flag calls bad, judged against what was expected."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from cali.arrays import Floats, Ints
from cali.inference.kinds import MEASUREMENT
from cali.results.log_cells import Cells
from cali.series.evidence import Fault
from cali.series.kinds import LONGEST_JUDGED
from cali.series.reading import INTERVAL_SDS, SCORE_SLOPE, Piece, shape_of
from cali.series.stretches import runs

SINGLE_SDS, STRETCH_SDS = (
    4,
    2,
)  # standard deviations: for one reading, and the least for a long stretch
SURE_CHANCES, LIKELY_CHANCES = (0.99, 0.005), (0.75, 0.2)  # chances of the two kinds


def faults_of_flagged(
    cells: Cells, j: int, z: Floats, order: Ints, borders: list[int], miss: float, singly: bool
) -> Iterator[Piece]:
    """Make findings of column j's bad readings `z`, which `cells` have as gaps. The rest is NaN.

    `miss` is the usual error of its prediction. `singly` judges no reading by the later ones.
    """
    misses, reaches = (z - cells.expected[:, j])[order], cells.below[order, j]
    reaches = np.where(reaches > 0, reaches, INTERVAL_SDS * miss)
    sizes = INTERVAL_SDS * np.abs(misses) / reaches
    is_bad, is_read = ~np.isnan(misses), ~np.isnan(misses) | cells.has_reading(j)[order]
    for low, high in pairwise(borders):
        places = low + np.flatnonzero(is_read[low:high])  # a slow sensor's gaps end no stretch
        marks = np.nan_to_num(sizes[places] / SINGLE_SDS)
        for start, stop in () if singly else runs(is_bad[places]).tolist():
            limit = STRETCH_SDS + (SINGLE_SDS - STRETCH_SDS) / np.sqrt(stop - start)
            typical = np.median(sizes[places[start:stop]]) / limit
            marks[start:stop] = np.maximum(marks[start:stop], typical)
        for start, stop in runs(marks > 1).tolist():
            at, its = places[start:stop], marks[start:stop]
            rows, chances = (
                order[at],
                SURE_CHANCES if singly or len(at) <= LONGEST_JUDGED else LIKELY_CHANCES,
            )
            cells.kinds[rows, j], cells.scores[rows, j] = MEASUREMENT, SCORE_SLOPE * np.log(its)
            cells.chances[:, rows, j] = np.array(chances)[:, None]
            cells.below[rows, j] = cells.above[rows, j] = reaches[at]
            cells.marks[rows, j] = its
            cells.row_scores[rows] += 2 * np.log1p(its**2)
            span, strength = (int(at[0]), int(at[-1]) + 1), float(np.median(its))
            frozen, is_open = len(at) > 1 and np.ptp(z[rows]) == 0, stop == len(places)
            fault = Fault(j, *span, MEASUREMENT, chances, strength, (), bool(frozen), is_open)
            yield Piece(fault, *shape_of(fault, misses[at]))
