"""Where a fault begins and ends, within the stretch that its marks cover."""

from __future__ import annotations

import numpy as np

from cali.arrays import Floats, Ints
from cali.series.bridging import bridge
from cali.series.evidence import Evidence
from cali.series.kernels.scan import WIDTHS
from cali.series.kinds import ONSET, Trial
from cali.series.model import DWELL
from cali.series.reference_faults import GROSS_MARK


def overreach(marks: Floats) -> int:
    """The slots before a gross upset that only its widest windows have taken in."""
    lead = marks[: WIDTHS[-1]]
    return int((lead > 2).argmax()) if np.median(marks) > GROSS_MARK / 2 else 0


def held_extent(evidence: Evidence, trial: Trial) -> tuple[int, int]:
    held = np.flatnonzero(evidence.marks[DWELL, trial.j, trial.start : trial.stop] > 1)
    return trial.start + int(held[0]), trial.start + int(held[-1]) + 1


def trimmed_extent(evidence: Evidence, trial: Trial) -> tuple[int, int]:
    """Without the sound readings at either end, which windows and echoes have taken in."""
    j, start, stop = trial.j, trial.start, trial.stop
    if not evidence.model.signals.measured[j] or stop - start == 1:
        return start, stop
    _, estimates, sds = bridge(evidence.model, evidence.signals, j, np.array([[start, stop]]))
    misses = np.abs(evidence.recorded[j, start:stop] - estimates)
    if np.isnan(misses).all():
        return start, stop
    if stop - start <= WIDTHS[2]:
        large: Ints = np.flatnonzero(3 * misses >= np.nanmax(misses))
        return start + int(large[0]), start + int(large[-1]) + 1
    level = np.minimum(np.nanmean(misses) / 2, 3 * sds)
    totals = np.append(0, np.nancumsum(np.minimum(misses - level, level)))
    last = len(totals) - 1 - int(np.argmax(totals[::-1]))
    first = int(np.argmin(totals[: last + 1]))
    last = len(misses) if stop == evidence.n_slots and len(misses) - last < ONSET else last
    return (start + first, start + last) if 2 * (last - first) > stop - start else (start, stop)
