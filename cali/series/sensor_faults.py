"""Finding the stretches that one column accounts for alone."""

from __future__ import annotations

import numpy as np

from cali.arrays import Floats, Ints
from cali.inference.kinds import MEASUREMENT, UNDETERMINED
from cali.series.bridging import bridge
from cali.series.evidence import LIKELY, OPEN, PLAUSIBLE, SHORT, SURE, Evidence, Fault
from cali.series.kernels.scan import LEVEL, MARGINAL, OWN, STEP, WIDTHS
from cali.series.model import FROZEN, LogModel

BY_ITSELF, RELATIONS = [MARGINAL, OWN, FROZEN], slice(LEVEL, STEP + 1)
LEFT_OVER = 0.2  # the share of a stretch in which the rest may stay unusual
ONSET, ECHO, LONG = 4, 5, 128  # slots
FEWEST_COLUMNS = 5  # among which a change that moves no other is more likely the sensor's


def find_sensor_faults(evidence: Evidence) -> list[Fault]:
    """Try each column's stretches, the weightiest first."""
    uses, marks, faults = evidence.model.uses, evidence.marks, []
    peaks = marks.max(axis=0)
    suspects = [
        (j, start, stop)
        for j in np.flatnonzero(peaks.max(axis=1, initial=0) > 1).tolist()
        for start, stop in evidence.stretches(peaks[j])
    ]
    suspects.sort(key=lambda s: -np.log(np.maximum(peaks[s[0], s[1] : s[2]], 1)).sum())
    for j, start, stop in suspects:
        if marks[:, j, start:stop].max() <= 1:
            continue
        fault = _try(evidence, j, start, stop)
        if fault is None:  # a column that wanders shows its fault only in those that use it
            hot = (marks[LEVEL, :, start:stop] > 1).mean(axis=1) > 0.5
            shared = np.flatnonzero(uses[:, j] & ((uses & hot).sum(axis=1) > 1) & ~hot).tolist()
            fault = next(filter(None, (_try(evidence, k, start, stop) for k in shared)), None)
        if fault:
            faults.append(fault)
    return faults


def _try(evidence: Evidence, j: int, start: int, stop: int) -> Fault | None:
    """Set column j aside, and keep it so if its neighbours are then normal."""
    model, marks, length = evidence.model, evidence.marks, stop - start
    users, near = (np.flatnonzero(m) for m in (model.uses[j], model.uses[j] | model.uses[:, j]))
    frozen = bool(model.signals.measured[j] and (marks[FROZEN, j, start:stop] > 1).mean() > 0.5)
    upset = (marks[BY_ITSELF, :, start:stop][:, near] > 1).any(axis=(0, 1))
    if model.trusted[j] or (upset.mean() > LEFT_OVER and not frozen):
        return None
    if np.isnan(evidence.signals[j, start:stop]).all():
        return None

    margin = min(WIDTHS[-1], 4 * length) + model.longest_lag
    low, high = max(start - margin, 0), min(stop + margin, evidence.n_slots)
    end = min(stop + model.longest_lag, evidence.n_slots)
    evidence.set_aside(j, start, stop)
    after = marks[:, :, low:high].copy()
    after[RELATIONS, users] = model.scan(evidence.signals, users, low, high, (LEVEL, STEP))
    left = after[:, :, start - low : end - low].max(axis=0)
    upset = (left[near] > 1).any(axis=0) & (not frozen)
    layers = BY_ITSELF if model.edges is None else slice(None)
    shows = bool(marks[layers, j, max(start - 1, 0) : stop + 1].max() > 1)
    # If others stir just as it begins, the column may be holding a disturbance off.
    stirred = upset[:ONSET].any()
    if upset.mean() > LEFT_OVER or (stirred and not (shows and length >= LONG)):
        evidence.restore(j, start, stop)
        return None

    before = marks[RELATIONS, users, start:end].max(axis=0)
    witnesses = users[((before > 1) & (left[users] < 1)).sum(axis=1) >= max(0.3 * length, 1)]
    own = marks[:, j, start:stop].max(axis=0)
    if not shows:
        own = np.maximum(own, before[:, :length].max(axis=0, initial=0))
    marks[:, users, low:high] = np.minimum(
        after[:, users], np.maximum(marks[:, users, low:high], 1)
    )
    marks[:, j, start:stop] = marks[[OWN, STEP], j, stop : stop + ECHO] = 0
    first, last = (start, stop) if frozen else _trimmed(evidence, j, start, stop)
    evidence.restore(j, start, first)
    evidence.restore(j, last, stop)
    strength = evidence.blame(j, first, own[first - start : last - start])
    kind, share = (UNDETERMINED, OPEN) if stirred else _kind(model, j, witnesses, shows, frozen)
    return Fault(j, first, last, kind, share, strength, tuple(witnesses.tolist()), True, frozen)


def _trimmed(evidence: Evidence, j: int, start: int, stop: int) -> tuple[int, int]:
    """Without the sound readings at either end, which windows and echoes have taken in."""
    if not evidence.model.signals.measured[j]:
        return start, stop
    estimates, sds = bridge(evidence.model, evidence.signals, j, start, stop)
    misses: Floats = np.abs(evidence.recorded[j, start:stop] - estimates)
    if np.isnan(misses).all():
        return start, stop
    if stop - start <= SHORT:
        large = np.flatnonzero(misses >= 0.3 * np.nanmax(misses))
        return start + int(large[0]), start + int(large[-1]) + 1
    level = np.minimum(np.nanmean(misses) / 2, 3 * sds)
    totals = np.r_[0, np.cumsum(np.nan_to_num(np.minimum(misses - level, level)))]
    last = len(totals) - 1 - int(np.argmax(totals[::-1]))
    first = int(np.argmin(totals[: last + 1]))
    return (start + first, start + last) if 2 * (last - first) > stop - start else (start, stop)


def _kind(model: LogModel, j: int, witnesses: Ints, shows: bool, frozen: bool) -> tuple[int, float]:
    # Without a graph, a single witness may be the cause of a column that changed for real.
    needed = 1 if frozen or (model.edges is not None and shows) else 2
    # A faint relation, carried far beyond its range, is no ground for overwriting.
    if len(witnesses) >= needed and (frozen or model.leans_on[j, witnesses].any()):
        return MEASUREMENT, SURE
    if frozen or (len(witnesses) and (shows or len(witnesses) > 1)):
        return MEASUREMENT, LIKELY
    if model.edges is None and model.n_columns >= FEWEST_COLUMNS and model.signals.measured[j]:
        return MEASUREMENT, PLAUSIBLE
    return UNDETERMINED, OPEN
