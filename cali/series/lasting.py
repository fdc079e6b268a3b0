"""Finding what happens during a change that stays, by learning each column's level anew."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from cali.arrays import Floats, Mask
from cali.inference.kinds import MEASUREMENT
from cali.model.robust import MAD_TO_SD
from cali.series.evidence import Evidence, Fault
from cali.series.kernels.scan import LEVEL, MARGINAL, ONE_STEP, OWN, WIDTHS
from cali.series.limits import HABIT_BLOCKS, N_BLOCKS, TAIL_FACTOR
from cali.series.model import ALONE, RELATED
from cali.series.stretches import stretches

NEW_LEVEL_AFTER = 256  # readings, after which a change is the level
FEWEST_SETTLED_SLOTS = 16


def lasting_changes(evidence: Evidence, blamed: Floats) -> Iterator[tuple[int, int, int]]:
    """The column, the start and the stop of each that no other column's fault accounts for."""
    for j, its in enumerate(blamed):
        marks = np.maximum(evidence.marks[:, j].max(axis=0), its)
        for start, stop in stretches(marks):
            if stop - start > NEW_LEVEL_AFTER + FEWEST_SETTLED_SLOTS:
                yield j, start, stop


def fresh_marks(evidence: Evidence, j: int, start: int, stop: int) -> Floats:
    """Layers × slots: the column's marks against its own recent residuals."""
    model, marks = evidence.model, np.zeros((3, stop - start))
    for layer, channels in ((ALONE, (MARGINAL, OWN)), (RELATED, (LEVEL, ONE_STEP))):
        for channel in channels:
            with evidence.restoring(j, start, stop):
                mean, spread, _ = model.predict(evidence.signals, j, channel, start, stop)
            z = (evidence.recorded[j, start:stop] - mean) / spread
            known = ~np.isnan(z)
            if known.sum() > FEWEST_SETTLED_SLOTS:
                z[known] = _against_recent(z[known])
                found = model.residual_marks(j, channel, z)
                np.maximum(marks[layer], found, out=marks[layer])
    marks[:, :NEW_LEVEL_AFTER] = 0
    return marks / habit(marks.max(axis=0))


def habit(marks: Floats) -> Floats:
    """By slot, a little over the mark that has of late been reached again and again; at least 1."""
    peaks = np.maximum.reduceat(marks, np.arange(0, len(marks), WIDTHS[-1]))
    earlier = sliding_window_view(np.r_[np.zeros(N_BLOCKS), peaks[:-1]], N_BLOCKS)
    reached = np.maximum(TAIL_FACTOR * np.sort(earlier)[:, -HABIT_BLOCKS], 1)
    return np.asarray(np.repeat(reached, WIDTHS[-1])[: len(marks)])


def without_new_habits(faults: list[Fault], blamed: Floats, settled: Mask) -> list[Fault]:
    """What a changed process does again and again is part of that change."""
    brief = {it for it in faults if it.stop - it.start < NEW_LEVEL_AFTER and settled[it.start]}
    brief = {it for it in brief if it.kind != MEASUREMENT}
    habits = {j: habit(blamed[j] * settled) for j in {it.column for it in brief}}
    return [
        it
        for it in faults
        if it not in brief
        or blamed[it.column, it.start : it.stop].max() > habits[it.column][it.start]
    ]


def _against_recent(z: Floats) -> Floats:
    """Less their running median, and over their running spread where that has grown."""
    from scipy.ndimage import median_filter  # tables do without

    def running(values: Floats) -> Floats:
        size = 2 * NEW_LEVEL_AFTER - 1
        padded = np.r_[np.resize(values[:NEW_LEVEL_AFTER], size), values]
        return np.asarray(median_filter(padded, size, origin=size // 2)[size:])

    centred = z - running(z)
    return np.asarray(centred / np.maximum(MAD_TO_SD * running(np.abs(centred)), 1))
