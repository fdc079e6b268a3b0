"""From the faults of a log to the cells of an explanation."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from cali.arrays import Floats, Ints
from cali.inference.kinds import MEASUREMENT, MECHANISTIC
from cali.inference.posterior import FLAG_FROM
from cali.runtime.threads import map_threads
from cali.series.attribution import Attribution
from cali.series.bridging import bridge
from cali.series.evidence import Evidence, Fault
from cali.series.kernels.scan import LEVEL, WIDTHS
from cali.series.kinds import LONGEST_JUDGED
from cali.series.lasting import NEW_LEVEL_AFTER, fresh_marks, lasting_changes, without_new_habits
from cali.series.model import LogModel
from cali.series.precedents import revised_faults
from cali.series.stretches import runs
from cali.series.traces import Scene

# Rows, on a cluster. With such a margin a block sees all of an episode whose kind is judged.
BLOCK, MARGIN = 16_384, LONGEST_JUDGED + 2 * NEW_LEVEL_AFTER
SCORE_SLOPE = 10  # of the score, for each factor of e by which a mark exceeds its limit
GAP_SCORE = -1000
INTERVAL_SDS = float(ndtri(0.95))  # standard deviations, for 90%
SENSOR_SHAPES, PROCESS_SHAPES = ("offset", "drift", "noise"), ("step", "ramp", "variance")


@dataclass(frozen=True)
class Piece:
    """A fault by rows of its series; `size` is in standard units, and `hash_sum` is over its
    recorded values."""

    fault: Fault
    shape: str
    size: float
    hash_sum: int | None = None

    def shifted(self, offset: int) -> Piece:
        start, stop = self.fault.start + offset, self.fault.stop + offset
        return replace(self, fault=replace(self.fault, start=start, stop=stop))


@dataclass(frozen=True)
class Reading:
    """Arrays of columns × rows, in standard units, and the pieces of episodes among the rows.

    Attributes
    ----------
    marks : array
        How unusual each cell is given the other columns; 1 is the limit.
    reaches : array
        Half the width of the 90% interval of `expected`, at measurement errors.
    """

    scores: Floats
    row_scores: Floats
    marks: Floats
    expected: Floats
    reaches: Floats
    pieces: list[Piece]


def blocks_of(n_rows: int) -> Iterator[tuple[slice, slice]]:
    """The rows to read, and those among them to keep."""
    for start in range(0, n_rows, BLOCK):
        low, stop = max(start - MARGIN, 0), min(start + BLOCK, n_rows)
        yield slice(low, min(stop + MARGIN, n_rows)), slice(start - low, stop - low)


def read(
    model: LogModel,
    values: Floats,
    signals: Floats,
    slots: Ints,
    kept: slice,
    shortest: int = 1,
    n_threads: int = 1,
) -> Reading:
    """Explain the `kept` rows among those at `slots`. Pieces count rows from the first kept."""
    own, n_columns = slots[kept], model.n_columns
    evidence = Evidence(model, signals, n_threads)
    row_scores = evidence.row_scores()[own]
    marks = evidence.surprises()
    faults, scores = faults_of(evidence, shortest, int(own[0]))
    expected = np.full(marks.shape, np.nan)
    reaches: np.ndarray = np.zeros(marks.shape, np.float32)
    part = slice(max(int(own[0]) - WIDTHS[-1] // 2, 0), int(own[-1]) + 1 + WIDTHS[-1] // 2)

    def expect(columns: Ints) -> None:
        for j in columns.tolist():
            stop = min(part.stop, evidence.n_slots)
            expected[j, part] = model.predict(signals, j, LEVEL, part.start, stop)[0]
        for j in columns[np.isnan(signals[columns, part]).any(axis=1)].tolist():
            gaps = runs(np.isnan(signals[j]))
            gaps = gaps[(gaps[:, 1] > part.start) & (gaps[:, 0] < part.stop)]
            where, estimates, sds = bridge(model, signals, j, gaps)
            expected[j, where], reaches[j, where] = estimates, INTERVAL_SDS * sds
        cells = columns, part
        z, spreads = evidence.recorded[cells], model.spreads[1:, columns, None]
        sizes = sizes_of(z, np.diff(z, prepend=np.nan), expected[cells], *spreads)
        rest = scores_below_limit(sizes, _around(sizes))
        scores[cells] = np.where(np.isnan(scores[cells]), rest, scores[cells])

    list(map_threads(expect, evidence.column_groups, n_threads))
    pieces, recorded = [], evidence.recorded[:n_columns]
    for fault in faults:
        cells = fault.column, slice(fault.start, fault.stop)
        if not model.signals.measured[fault.column] and fault.kind == MEASUREMENT:
            expected[cells] = nearest_states(model, fault.column, expected[cells])
        start, stop = np.searchsorted(own, [fault.start, fault.stop]).tolist()
        if start < stop:
            shape, size = shape_of(fault, recorded[cells] - expected[cells])
            size *= model.signals.counters.get(fault.column, 1)
            is_open = fault.is_open or fault.stop > own[-1] + 1
            pieces.append(
                Piece(replace(fault, start=start, stop=stop, is_open=is_open), shape, size)
            )
    at = kept if len(slots) == evidence.n_slots else own
    scores, marks, expected, reaches = scores[:, at], marks[:, at], expected[:, at], reaches[:, at]
    for j, unit in model.signals.counters.items():
        expected[j] = values[kept, j] + unit * np.nan_to_num(expected[j] - recorded[j, at])
        reaches[j] *= unit
    scores[np.isnan(values[kept].T)] = GAP_SCORE
    return Reading(scores, row_scores, marks, expected, reaches, pieces)


def faults_of(evidence: Evidence, shortest: int, reaching: int) -> tuple[list[Fault], Floats]:
    """With the scores of their cells. A fault within a lasting change comes after that change.

    Both `explain` and the monitor get their faults here.
    """
    if not evidence.model.lessons:
        return _attributed(evidence, shortest, reaching)
    scene = Scene.of(evidence)
    return revised_faults(scene, evidence, *_attributed(evidence, shortest, reaching))


def _attributed(evidence: Evidence, shortest: int, reaching: int) -> tuple[list[Fault], Floats]:
    attribution = Attribution(evidence, shortest, reaching)
    faults = attribution.faults()
    settled = np.zeros(evidence.n_slots, bool)
    for fault in faults:
        settled[fault.start + NEW_LEVEL_AFTER : fault.stop] = True
    faults = without_new_habits(faults, attribution.blamed, settled)
    scores = np.full(attribution.blamed.shape, np.nan)
    _score(scores, faults, attribution.blamed)
    if settled.any():
        changes = lasting_changes(evidence, attribution.blamed)
        lasting = [(*it, fresh_marks(evidence, *it)) for it in changes]
        evidence.marks *= settled  # what a long upset has taken in since is a fault of its own
        for j, start, stop, fresh in lasting:
            evidence.marks[:, j, start:stop] = fresh
        for fault in faults:
            scores[fault.column, fault.start + NEW_LEVEL_AFTER : fault.stop] = 0
        later = Attribution(evidence, shortest, reaching)
        found = list(later.within_lasting_changes())
        found = without_new_habits(found, later.blamed, settled)
        _score(scores, found, later.blamed)
        faults += found
    return faults, scores


def _score(scores: Floats, faults: list[Fault], marks: Floats) -> None:
    for fault in faults:
        cells = fault.column, slice(fault.start, fault.stop)
        scores[cells] = fault_scores(fault, marks[cells])


def fault_scores(fault: Fault, marks: Floats) -> Floats:
    logs = np.log(np.maximum(marks, 1)) + np.log(max(fault.strength, 1))
    return np.asarray(SCORE_SLOPE / 2 * logs)


def nearest_states(model: LogModel, j: int, estimates: Floats) -> Floats:
    atoms = model.signals.columns[j].atoms
    return np.asarray(atoms[np.abs(estimates[:, None] - atoms).argmin(axis=1)])


def sizes_of(z: Floats, moves: Floats, expected: Floats, miss: Floats, step: Floats) -> Floats:
    """How far off and how restless each cell is."""
    misses, steps = np.abs(z - expected) / miss, np.abs(moves) / step
    return np.asarray(np.log1p(np.fmax(misses, 0)) + np.log1p(np.fmax(steps, 0)))


def _around(sizes: Floats) -> Floats:
    half = WIDTHS[-1] // 2
    sums = np.cumsum(np.pad(sizes, ((0, 0), (half + 1, half - 1))), axis=1)
    return np.asarray((sums[:, 2 * half :] - sums[:, : -2 * half]) / (2 * half))


def scores_below_limit(sizes: Floats, around: Floats) -> Floats:
    """Cells that are no finding rank by their size, and the mean size `around` them."""
    return np.asarray(FLAG_FROM - SCORE_SLOPE * 2 / (around + sizes / 8 + 1 / SCORE_SLOPE))


def shape_of(fault: Fault, misses: Floats) -> tuple[str, float]:
    """Its name, and its size: the offset, the end of a drift, the spread of noise."""
    misses = misses[~np.isnan(misses)]
    names = PROCESS_SHAPES if fault.kind == MECHANISTIC else SENSOR_SHAPES
    if len(misses) == 0:
        return names[0], np.nan
    if len(misses) <= WIDTHS[1] and not fault.frozen:
        return "spike", float(misses[np.abs(misses).argmax()])
    along, mean = np.linspace(-1, 1, len(misses)) / 2, float(misses.mean())
    rise = float(along @ misses / (along @ along or 1))
    spread = float((misses - mean - rise * along).std())
    if fault.frozen:
        return "frozen", float(np.sqrt(np.mean(misses**2)))
    if spread > abs(mean) + abs(rise) / 4:
        return names[2], spread
    if abs(rise) > 0.8 * abs(mean) and rise * mean > 0:
        return names[1], mean + rise / 2
    return names[0], mean
