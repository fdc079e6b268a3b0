"""Which faults stand in each slot of a live series, with the attribution run in few of them.

It runs when a mark passes its ceiling, and again at waits that grow with the age of the fault.
In between, a fault stands in every slot in which its marks are over the warning limit.
Those moments depend on the marks alone, and not on how the rows came.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from cali.arrays import Floats, Ints, Mask
from cali.inference.kinds import MEASUREMENT, MECHANISTIC, UNDETERMINED
from cali.series.bridging import bridge
from cali.series.evidence import Evidence, Fault
from cali.series.kernels.scan import LEVEL, WARNING_LIMIT, WIDTHS
from cali.series.model import ALONE, DWELL, RELATED, LogModel
from cali.series.reading import Piece, faults_of, shape_of
from cali.series.recent import MEMORY, Recent
from cali.series.stretches import longest_pause

WAIT = 3  # for the next attribution, in ages of the fault
UNSURE_WAIT = 3  # slots, or half its age, while a fault has no kind
CEILING_FACTOR = 3  # of a ceiling, over the largest mark that the alarms account for


@dataclass(frozen=True)
class Alarm:
    """Slots count from the first of the series.

    Attributes
    ----------
    piece : Piece or None
        None if the attribution blamed nothing for these marks.
    watched : array
        The places, among layers × columns, of the marks that keep it up.
    is_lone : bool
        Whether its readings are set aside.
    usual : (float, float) or None
        After a spike, the readings that show it to be over, whatever its echo does to the marks.
    """

    piece: Piece | None
    watched: Ints
    is_lone: bool
    start: int
    last_seen: int
    usual: tuple[float, float] | None = None

    def level(self, marks: Floats, signals: Floats) -> float:
        """Its mark in the slot that has these."""
        if (
            self.piece
            and self.usual
            and self.usual[0] < signals[self.piece.fault.column] < self.usual[1]
        ):
            return 0
        return float(marks[self.watched].max())


@dataclass(frozen=True)
class Standing:
    """The alarms of the last attribution. The next is at the slot `due`, or at a mark over its
    ceiling."""

    alarms: tuple[Alarm, ...] = ()
    ceilings: Floats | None = None
    due: int = 0

    def at(self, slot: int) -> Standing:
        """Without the alarms that have lapsed, whose marks then count as new."""
        alive = tuple(
            it
            for it in self.alarms
            if slot - it.last_seen - 1 <= longest_pause(it.last_seen + 1 - it.start)
        )
        return self if len(alive) == len(self.alarms) else Standing(alive, None, self.due)


def attribute(
    model: LogModel, recent: Recent, window: slice, slot: int, before: Standing, shortest: int
) -> tuple[Standing, Evidence]:
    """At the last slot of the `window`, which is number `slot` of its series."""
    signals, trailing = recent.signals[:, window].copy(), recent.marks[window]
    evidence = Evidence(model, signals, marks=_in_hindsight(model, signals, trailing))
    n_slots, now = evidence.n_slots, trailing[-1] > WARNING_LIMIT
    found = faults_of(evidence, shortest, n_slots - 1)[0]
    aside = (np.isnan(signals) & ~np.isnan(evidence.recorded))[: model.n_columns]
    alarms, covered, peak = [], trailing[-1] > 1, float(trailing[-1].max())
    for fault in {it.column: it for it in found if it.stop == n_slots}.values():
        peaks, lone = trailing[fault.start :].max(axis=0), aside[:, fault.start :].sum(axis=1) > 0
        watched, is_lone = _watched(model, fault, peaks, now, lone), bool(lone[fault.column])
        covered |= peaks > 1
        covered[:DWELL] |= watched[:DWELL]
        covered[RELATED] |= model.uses[watched.any(axis=0)].any(axis=0)
        peak, start = max(peak, float(peaks.max())), slot + 1 - (n_slots - fault.start)
        piece, usual = _piece(evidence, fault, is_lone)
        alarms.append(Alarm(piece, np.flatnonzero(watched), is_lone, start, slot, usual))
    blamed = {it.column for it in found}
    alarms = [_steadied(it, before, blamed, model.n_columns) for it in alarms]
    if not alarms:
        start = min((it.start for it in before.alarms if it.piece is None), default=slot)
        alarms.append(Alarm(None, np.flatnonzero(now), False, start, slot))
    wait = min(_wait(it, shortest, MEMORY + model.reach_back) for it in alarms)
    ceilings = np.where(covered, CEILING_FACTOR * max(peak, 1), 1.0).ravel()
    return Standing(tuple(alarms), ceilings, slot + wait), evidence


def _wait(alarm: Alarm, shortest: int, longest: int) -> int:
    """A fault is also judged anew when its start is forgotten, which forbids overwriting it."""
    age = alarm.last_seen + 1 - alarm.start
    if age < shortest:
        return shortest - age
    fault = alarm.piece and alarm.piece.fault
    # Equal chances say that no further rows could tell the kind.
    is_unsure = fault and fault.kind == UNDETERMINED and fault.chances[0] != fault.chances[1]
    wait = max(age // 2, UNSURE_WAIT) if is_unsure else WAIT * age
    return min(wait, longest - age if age < longest else MEMORY)


def _steadied(alarm: Alarm, before: Standing, blamed: set[int], n_columns: int) -> Alarm:
    """A kind, once named, stays while it is the likelier of the two. The source of an upset stays
    once it has been seen for a whole window, since it shows best in how the upset began."""
    assert alarm.piece is not None
    new = alarm.piece.fault
    for earlier in before.alarms:
        if earlier.piece is None:
            continue
        old, (sensor, process) = earlier.piece.fault, new.chances
        if old.column == new.column and new.kind == UNDETERMINED:
            if {MEASUREMENT: sensor > process, MECHANISTIC: process > sensor}.get(old.kind):
                return replace(alarm, piece=replace(alarm.piece, fault=replace(new, kind=old.kind)))
        elif (
            old.column not in blamed
            and MEASUREMENT not in (old.kind, new.kind)
            and old.stop - old.start >= WIDTHS[-1]
            and alarm.start <= earlier.last_seen - WIDTHS[-1]
            and np.isin(alarm.watched % n_columns, earlier.watched % n_columns).any()
        ):
            blamed.add(old.column)
            return replace(alarm, piece=earlier.piece, is_lone=False)
    return alarm


def _watched(model: LogModel, fault: Fault, peaks: Floats, now: Mask, lone: Mask) -> Mask:
    watched, j = np.zeros(peaks.shape, bool), fault.column
    watched[DWELL if fault.frozen and now[DWELL, j] else slice(None), j] = True
    if not lone[j]:
        watched |= (model.reaches[j] | model.reaches[:, j]) & (peaks > 1).any(axis=0) & ~lone
    elif not now[:, j].any():  # a column that wanders shows its fault only in those that use it
        watched[RELATED] |= model.uses[j] & now[RELATED]
    return watched


def _piece(
    evidence: Evidence, fault: Fault, is_lone: bool
) -> tuple[Piece, tuple[float, float] | None]:
    model, j, start, stop = evidence.model, fault.column, fault.start, fault.stop
    if is_lone:
        expected = bridge(model, evidence.signals, j, np.array([[start, stop]]))[1]
    else:
        expected = model.predict(evidence.signals, j, LEVEL, start, stop)[0]
    shape, size = shape_of(fault, evidence.recorded[j, start:stop] - expected)
    last, margin = float(expected[-1]), abs(size) / 3  # as `trimmed_extent` cuts a short fault
    usual = (
        (last - margin, last + margin)
        if is_lone and shape == "spike" and np.isfinite(last)
        else None
    )
    return Piece(fault, shape, size * model.signals.counters.get(j, 1)), usual


def _in_hindsight(model: LogModel, signals: Floats, trailing: Floats) -> Floats:
    """Layers × columns × slots: a window or a run that stands out marks its earlier slots too."""
    marks, n_slots = np.ascontiguousarray(trailing.transpose(1, 2, 0)), len(trailing)
    unusual = marks[:, :, -2 * WIDTHS[-1] :].max(axis=2) > WARNING_LIMIT
    for layer in (ALONE, RELATED):
        if len(columns := np.flatnonzero(unusual[layer])):
            first = int((marks[layer, columns] > WARNING_LIMIT).any(axis=0).argmax())
            low = max(first - WIDTHS[-1], 0)
            again = model.marks(signals, columns, layer, low, n_slots)
            marks[layer, columns, low:] = np.maximum(marks[layer, columns, low:], again)
    for j in np.flatnonzero(unusual[DWELL]).tolist():
        line = marks[DWELL, j]
        known = np.flatnonzero(~np.isnan(signals[j]))
        starts = known[np.diff(signals[j, known], prepend=np.nan) != 0]
        for start, stop in zip(starts.tolist(), [*starts[1:].tolist(), n_slots], strict=False):
            if stop - start > 1:  # the first reading of a frozen sensor was still a real one
                line[start + int(model.signals.measured[j]) : stop] = line[start:stop].max()
    return marks
