"""Revising the faults of a log by the verdicts on stretches like them."""

from __future__ import annotations

from dataclasses import replace
from functools import cache, partial

import numpy as np

from cali.arrays import Floats, Mask
from cali.inference.decisions import DECISIVE_ODDS
from cali.inference.kinds import CLEAN, MEASUREMENT, MECHANISTIC, UNDETERMINED
from cali.series.evidence import Evidence, Fault
from cali.series.kinds import LONGEST_JUDGED, ONSET
from cali.series.lasting import NEW_LEVEL_AFTER
from cali.series.lessons import SPANS, Lesson, Trace
from cali.series.traces import Scene, Sighting

LARGER = 2.0  # times what was called fine is still fine
LONGER = SPANS[1]  # times as long, too
MINOR = 1 / 2  # of a move, is a move the other way that does not count
SIZE_WIDTH = 0.5  # in logs: a fault half as large again is alike, a threefold one is not
UNALIKE = 0.1  # a likeness that says nothing
MOST_LOG_ODDS, ODDS_WIDTH = 4.0, 1.0  # log odds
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
    blamed, is_aside = ~np.isnan(scores), np.isnan(evidence.signals)
    lasting = [it for it in faults if it.stop - it.start > NEW_LEVEL_AFTER]
    kept, standing = [], np.full(scores.shape, np.nan)
    for fault in faults:
        j, slots = fault.column, slice(fault.start, fault.stop)
        new: Fault | None = fault
        if j in about:
            review = _Review(
                scene,
                fault,
                np.asarray(blamed[:, slots].any(axis=1)),
                bool(is_aside[j, slots].all()),
            )
            new = review.revised(about[j], lasting)
        if new is not None:
            kept.append(new)
            standing[j, slots] = scores[j, slots]
            if new.kind == MEASUREMENT != fault.kind:
                evidence.set_aside(j, fault.start, fault.stop)
    return kept, standing


class _Review:
    """Of one fault. The `blamed` columns have a fault meanwhile, and a lone fault is known to leave
    the rest normal."""

    def __init__(self, scene: Scene, fault: Fault, blamed: Mask, is_lone: bool) -> None:
        self._scene, self._fault, self._blamed, self._is_lone = scene, fault, blamed, is_lone
        self._seen = cache(partial(scene.sighting, start=fault.start, stop=fault.stop))

    def revised(self, known: list[tuple[Lesson, Trace]], lasting: list[Fault]) -> Fault | None:
        """Where verdicts disagree, the one on the stretch most like it says whether it is fine."""
        fault, alike = self._fault, dict.fromkeys((CLEAN, MEASUREMENT, MECHANISTIC), 0.0)
        told = alike.copy()
        for lesson, trace in known:
            if lesson.kind != CLEAN or self._is_excused(lesson, trace):
                likeness = _likeness(self._seen(fault.column), trace, lesson)
                least = UNALIKE * (lesson.kind == CLEAN)
                alike[lesson.kind] = max(alike[lesson.kind], likeness, least)
                told[lesson.kind] = max(told[lesson.kind], likeness * _bearing(lesson, fault))
        if alike[CLEAN] > max(alike[MEASUREMENT], alike[MECHANISTIC]):
            return None
        sensor, process = told[MEASUREMENT] * self._can_be_repaired(lasting), told[MECHANISTIC]
        if max(sensor, process) < UNALIKE:
            return fault
        return _surer(fault, ODDS**sensor, ODDS**process)

    def _is_excused(self, lesson: Lesson, trace: Trace) -> bool:
        """A column that moved along is excused only if the judged one sets out with it again."""
        judged = lesson.traces[0]
        if not _is_within(self._seen(trace.column), trace) or self._covers_more(lesson):
            return False
        fault = self._fault
        if trace is judged:
            return not _is_other_kind(lesson, fault)
        if not self._scene.moving_with(fault.column, fault.start, fault.stop)[judged.column]:
            return False
        seen = self._seen(judged.column)
        moves = self._blamed[judged.column] or _likeness(seen, judged, lesson) > UNALIKE
        return bool(moves and _is_within(seen, judged))

    def _covers_more(self, lesson: Lesson) -> bool:
        """An upset stands for all that moves with it, which may be far more than it was then."""
        scene, fault = self._scene, self._fault
        is_stronger = fault.strength > LARGER * max(1, *(it.peak for it in lesson.traces))
        if is_stronger and not fault.frozen:
            return True
        if self._is_lone:
            return False
        along = scene.moving_with(fault.column, fault.start, fault.stop) & ~self._blamed
        along &= scene.marks(fault.start, fault.stop).max(axis=1) > LARGER
        then = {it.column: it for it in lesson.traces}
        return not all(
            k in then and _is_within(self._seen(k), then[k]) for k in np.flatnonzero(along).tolist()
        )

    def _can_be_repaired(self, lasting: list[Fault]) -> bool:
        """Whatever its kind, nothing tells the true readings of a total, of a fault with no end in
        sight, or of one within a change that has become the level."""
        scene, fault = self._scene, self._fault
        j, n_slots = fault.column, fault.stop - fault.start
        return not (
            n_slots > LONGEST_JUDGED
            or (n_slots > scene.signals.shape[1] - 2 * ONSET and not fault.frozen)
            or (n_slots > 1 and j in scene.model.signals.counters)
            or any(
                it.column == j and it.start + NEW_LEVEL_AFTER <= fault.start < it.stop
                for it in lasting
            )
        )


def _is_within(seen: Sighting, trace: Trace) -> bool:
    new = seen.trace
    if new.level != trace.level or new.dwell > (LARGER * trace.dwell if trace.dwell > 1 else 1):
        return False
    if trace.dwell > 1 and not seen.is_still:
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
    if seen.baseline is None:
        return 1
    spans = np.array(SPANS) <= min(seen.n_slots, n_rows)
    now, then = (it.envelopes[seen.baseline][:, spans] for it in (new, trace))
    floor = MINOR * np.minimum(now.max(axis=0), then.max(axis=0)) + 1e-300
    distance = np.abs(np.log(np.maximum(now, floor)) - np.log(np.maximum(then, floor))).max()
    return float(np.exp(-((distance / SIZE_WIDTH) ** 2) / 2))


def sensor_odds(chances: tuple[float, float]) -> float:
    """In logs."""
    return float(
        np.clip(
            np.log(chances[0] + 1e-300) - np.log(chances[1] + 1e-300), -MOST_LOG_ODDS, MOST_LOG_ODDS
        )
    )


def _is_other_kind(lesson: Lesson, fault: Fault) -> bool:
    """That a step of the process was fine says nothing of a sensor that reads as much too high."""
    then, now = lesson.odds, sensor_odds(fault.chances)
    return bool(then * now < 0 and min(abs(then), abs(now)) >= DECISIVE_ODDS)


def _bearing(lesson: Lesson, fault: Fault) -> float:
    """A verdict on a clear case says little of a doubtful one: a step of the process may be as
    large as a sensor's offset, and differ only in what the other columns did."""
    clearer = (lesson.odds - sensor_odds(fault.chances)) * (-1 if lesson.kind == MECHANISTIC else 1)
    return float(np.exp(-((max(clearer, 0) / ODDS_WIDTH) ** 2) / 2))


def _surer(fault: Fault, for_sensor: float, for_process: float) -> Fault:
    """It takes another kind only on decisive odds, and keeps its own while that leads."""
    sensor, process = fault.chances[0] * for_sensor, fault.chances[1] * for_process
    total = sensor + process + max(1 - sum(fault.chances), 0)
    odds = sensor_odds((sensor, process))
    leading = MEASUREMENT if odds > 0 else MECHANISTIC
    kind = leading if leading == fault.kind or abs(odds) >= DECISIVE_ODDS else UNDETERMINED
    return replace(fault, kind=kind, chances=(sensor / total, process / total))
