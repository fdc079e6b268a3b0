"""From the faults of a stretch of log to the cells of an explanation.

A long series is read in blocks on a fixed grid, each with a margin on both sides. The result is
therefore the same whether the blocks are read here, in threads or on a cluster.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from cali.arrays import Floats, Ints
from cali.inference.kinds import MEASUREMENT, MECHANISTIC
from cali.series.attribution import find_faults
from cali.series.bridging import bridge
from cali.series.evidence import Fault
from cali.series.kernels.scan import LEVEL, OWN
from cali.series.model import LogModel
from cali.series.stretches import runs

BLOCK, MARGIN = 16_384, 1_024  # rows
STEEPNESS = 10.0  # log odds for each factor of e by which a mark exceeds its limit
AROUND, USUAL_UNEASE = 129, 3.0  # slots; and standard deviations, for cells that are no findings
NEVER = -1000.0
LONGEST_SPIKE = 4
INTERVAL = 1.645  # standard deviations, for 90%


@dataclass(frozen=True)
class Piece:
    """A fault by rows of its series; `size` is in standard units."""

    fault: Fault
    shape: str
    size: float

    def shifted(self, offset: int) -> Piece:
        start, stop = self.fault.start + offset, self.fault.stop + offset
        return replace(self, fault=replace(self.fault, start=start, stop=stop))


@dataclass(frozen=True)
class Reading:
    """Arrays of rows × columns, in standard units, and the pieces of episodes among the rows.

    Attributes
    ----------
    shares : array
        The chance that an anomaly in the cell is a measurement error.
    reaches : array
        Half the width of the 90% interval of `expected`, at measurement errors.
    """

    scores: Floats
    kinds: np.ndarray
    shares: Floats
    expected: Floats
    reaches: Floats
    pieces: list[Piece]


def blocks_of(n_rows: int) -> Iterator[tuple[slice, slice]]:
    """The rows to read, and those among them to keep."""
    for start in range(0, n_rows, BLOCK):
        low, stop = max(start - MARGIN, 0), min(start + BLOCK, n_rows)
        yield slice(low, min(stop + MARGIN, n_rows)), slice(start - low, stop - low)


def read(model: LogModel, signals: Floats, slots: Ints, kept: slice, shortest: int = 1) -> Reading:
    """Explain the `kept` rows among those at `slots`. Pieces count rows from the first kept."""
    n_columns, own = model.n_columns, slots[kept]
    recorded = signals[:n_columns].copy()
    faults, marks = find_faults(model, signals, shortest, reaching=own[0])
    odds = STEEPNESS * np.log(np.maximum(marks, 1e-3))
    # A cell that merely reacts keeps its rank, but stays below any finding.
    unease = _unease(model, signals) + np.minimum(marks, 2)
    scores = -0.7 - STEEPNESS / 2 * np.log1p((USUAL_UNEASE / (unease + 1e-3)) ** 2)
    kinds = np.zeros(marks.shape, np.int8)
    shares, reaches = np.full(marks.shape, 0.5), np.zeros(marks.shape)
    expected = model.predict(signals, np.arange(n_columns), LEVEL, 0, marks.shape[1])[0]
    for j in np.flatnonzero(np.isnan(signals[:n_columns, own]).any(axis=1)).tolist():
        for start, stop in runs(np.isnan(signals[j])).tolist():
            if stop > own[0] and start <= own[-1]:
                expected[j, start:stop], reaches[j, start:stop] = bridge(
                    model, signals, j, start, stop
                )

    pieces = []
    for fault in faults:
        cells = fault.column, slice(fault.start, fault.stop)
        overall = STEEPNESS * np.log(max(fault.strength, 1.0))
        scores[cells], kinds[cells] = (np.maximum(odds[cells], 0) + overall) / 2, fault.kind
        shares[cells] = 1 - fault.share if fault.kind == MECHANISTIC else fault.share
        if not model.signals.measured[fault.column] and fault.kind == MEASUREMENT:
            atoms = model.signals.columns[fault.column].atoms
            expected[cells] = atoms[np.abs(expected[cells][:, None] - atoms).argmin(axis=1)]
        start, stop = np.searchsorted(own, [fault.start, fault.stop]).tolist()
        if start < stop:
            shape, size = _shape(fault, recorded[cells] - expected[cells])
            pieces.append(Piece(replace(fault, start=start, stop=stop), shape, size))
    missing = np.isnan(recorded)
    scores[missing], kinds[missing] = NEVER, 0
    tables: list[np.ndarray] = [scores, kinds, shares, expected, INTERVAL * reaches]
    scores, kinds, shares, expected, reaches = (table[:, own].T for table in tables)
    return Reading(scores, kinds, shares, expected, reaches, pieces)


def _unease(model: LogModel, signals: Floats) -> Floats:
    """How large the residuals are around each cell, in standard deviations, limits aside."""
    from scipy.ndimage import uniform_filter1d  # tables do without

    n_columns, total = model.n_columns, np.zeros((model.n_columns, signals.shape[1]))
    for channel in (OWN, LEVEL) if len(model.models) else ():
        predicted, speakers = model.predict(
            signals, np.arange(n_columns), channel, 0, total.shape[1]
        )
        sizes = np.abs(signals[:n_columns] - predicted) / model.models["sd"][speakers]
        total += np.nan_to_num(np.minimum(sizes, 4), copy=False)
    return np.asarray(uniform_filter1d(total, AROUND, axis=1, mode="reflect").clip(0))


def _shape(fault: Fault, misses: Floats) -> tuple[str, float]:
    """Its name, and its size: the offset, the end of a drift, the spread of noise."""
    misses = misses[~np.isnan(misses)]
    names = (
        ("step", "ramp", "variance") if fault.kind == MECHANISTIC else ("offset", "drift", "noise")
    )
    if len(misses) == 0:
        return names[0], np.nan
    if len(misses) <= LONGEST_SPIKE and not fault.frozen:
        return "spike", float(misses[np.abs(misses).argmax()])
    along, mean = np.linspace(-0.5, 0.5, len(misses)), float(misses.mean())
    rise = float(along @ misses / (along @ along or 1.0))
    spread = float((misses - mean - rise * along).std())
    if fault.frozen:
        return "frozen", float(np.sqrt(np.mean(misses**2)))
    if spread > abs(mean) + abs(rise) / 4:
        return names[2], spread
    if abs(rise) > 0.8 * abs(mean) and rise * mean > 0:
        return names[1], mean + rise / 2
    return names[0], mean
