"""Revising the faults of a log by the verdicts on stretches like them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

import numpy as np

from cali.arrays import Floats
from cali.inference.decisions import DECISIVE_ODDS
from cali.inference.kinds import CLEAN, MEASUREMENT, MECHANISTIC, UNDETERMINED
from cali.series.attribution import LONGEST_JUDGED
from cali.series.evidence import Evidence, Fault
from cali.series.kernels.scan import WARNING_LIMIT
from cali.series.lessons import SPANS, Lesson, Trace
from cali.series.traces import Scene, Sighting

LARGER = 2.0  # times what was called fine is still fine
LONGER = SPANS[1]  # times as long, too
MINOR = 1 / 2  # of a move, is a move the other way that does not count
SIZE_WIDTH = 0.5  # in logs: a fault half as large again is alike, a threefold one is not
UNALIKE = 0.1  # a likeness that says nothing
ODDS = 50  # by which a verdict on a stretch just like a fault favours its kind


def revised_faults(
    scene: Scene, evidence: Evidence, faults: list[Fault], scores: Floats
) -> tuple[list[Fault], Floats]:
    """Without those that are like a fine stretch. They have by now accounted for what they did to
    other columns, so their alarm cannot pass to a neighbour."""
    about: dict[int, list[tuple[Lesson, Trace]]] = {}
    for lesson in scene.model.lessons:
        for trace in lesson.traces:
            about.setdefault(trace.column, []).append((lesson, trace))
    kept, standing = [], np.full(scores.shape, np.nan)
    for fault in faults:
        new = _revised(scene, fault, about[fault.column]) if fault.column in about else fault
        if new is not None:
            kept.append(new)
            cells = new.column, slice(new.start, new.stop)
            standing[cells] = scores[cells]
            if new.kind == MEASUREMENT != fault.kind:
                evidence.set_aside(new.column, new.start, new.stop)
    return kept, standing


def _revised(scene: Scene, fault: Fault, known: list[tuple[Lesson, Trace]]) -> Fault | None:
    """Where verdicts disagree, the one on the stretch most like it decides whether it is fine."""
    sighting = cache(partial(scene.sighting, start=fault.start, stop=fault.stop))
    seen, alike = sighting(fault.column), dict.fromkeys((MEASUREMENT, MECHANISTIC), 0.0)
    fine = -1.0
    for lesson, trace in known:
        if lesson.kind != CLEAN:
            alike[lesson.kind] = max(alike[lesson.kind], _likeness(seen, trace, lesson))
        elif _excuses(lesson, trace, fault, scene, sighting):
            fine = max(fine, _likeness(seen, trace, lesson), UNALIKE)
    if fine > max(alike.values()):
        return None
    if max(alike.values()) < UNALIKE or seen.n_slots > LONGEST_JUDGED:
        return fault
    return _surer(fault, ODDS ** alike[MEASUREMENT], ODDS ** alike[MECHANISTIC])


def _excuses(
    lesson: Lesson, trace: Trace, fault: Fault, scene: Scene, sighting: Callable[[int], Sighting]
) -> bool:
    """A column that only moved along is excused only while the judged one does as it did then."""
    if fault.strength > LARGER * lesson.peak or not _is_within(sighting(fault.column), trace):
        return False
    judged = lesson.traces[0]
    if trace is judged:
        return True
    moves = scene.marks(fault.start, fault.stop)[judged.column].max() > WARNING_LIMIT
    return bool(moves and _is_within(sighting(judged.column), judged))


def _is_within(seen: Sighting, trace: Trace) -> bool:
    new = seen.trace
    if new.level != trace.level or new.dwell > (LARGER * trace.dwell if trace.dwell > 1 else 1):
        return False
    if seen.baseline is None:
        return True
    now, then = new.envelopes[seen.baseline], trace.envelopes[seen.baseline]
    allowed = LARGER * np.maximum(then, np.c_[then[:, 0], then[:, :-1]])
    return bool(((now <= allowed) | (now <= MINOR * now.max(axis=0))).all())


def _likeness(seen: Sighting, trace: Trace, lesson: Lesson) -> float:
    """From 0 to 1. A fault may be shorter than the judged one, as it is while it begins."""
    new, n_rows = seen.trace, lesson.stretch.n_rows
    if new.level != trace.level or (new.dwell > 1) != (trace.dwell > 1):
        return 0
    if seen.n_slots > LONGER * n_rows and n_rows < SPANS[-2]:
        return 0
    if seen.baseline is None or new.dwell > 1:  # a frozen sensor misses by whatever happens next
        return 1
    spans = np.array(SPANS) <= min(seen.n_slots, n_rows)
    now, then = (it.envelopes[seen.baseline][:, spans] for it in (new, trace))
    floor = MINOR * np.minimum(now.max(axis=0), then.max(axis=0)) + 1e-300
    distance = np.abs(np.log(np.maximum(now, floor)) - np.log(np.maximum(then, floor))).max()
    return float(np.exp(-((distance / SIZE_WIDTH) ** 2) / 2))


def _surer(fault: Fault, for_sensor: float, for_process: float) -> Fault:
    """It takes another kind only on decisive odds, and keeps its own while that leads."""
    sensor, process = fault.chances[0] * for_sensor, fault.chances[1] * for_process
    total = sensor + process + max(1 - sum(fault.chances), 0)
    odds = np.log(sensor + 1e-300) - np.log(process + 1e-300)
    leading = MEASUREMENT if odds > 0 else MECHANISTIC
    kind = leading if leading == fault.kind or abs(odds) >= DECISIVE_ODDS else UNDETERMINED
    return replace(fault, kind=kind, chances=(sensor / total, process / total))
