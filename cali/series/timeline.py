"""Which rows of a live series follow on the earlier ones, when any one time may be wrong.

A leap forward in time is taken at once, but provisionally: the series keeps what it knew before.
If a row then falls into the time that was skipped, the leap was a wrong date and is taken back.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Generic, TypeVar

import numpy as np

from cali.arrays import Floats
from cali.series.axis import Clock, is_an_hour_back

LEAP, FAR_LEAP = 32, 1000  # steps
CONFIRMING = 8  # rows, and one more for every FAR_LEAP steps that were skipped
MOST_LEAPS = 3
LATE, FUTURE = "late", "far in the future"

Memory = TypeVar("Memory")


@dataclass(frozen=True)
class Leap(Generic[Memory]):
    """From the time `before` to the time `after`, with the `memory` and `n_rows` of before."""

    before: float
    after: float
    n_rows: float
    memory: Memory


@dataclass(frozen=True)
class Timeline(Generic[Memory]):
    """A series up to its `last` time. The `leaps` are not yet confirmed; its first row is one."""

    memory: Memory
    last: float = -np.inf
    n_rows: float = 0.0  # so that a pickle's size is fixed
    leaps: tuple[Leap[Memory], ...] = ()


@dataclass
class Walk(Generic[Memory]):
    """Where some rows lead, and what is amiss with them, by their position.

    Attributes
    ----------
    late : those that are not taken
    misplaced : those, and the ones that a later one among these rows shows to be wrong
    far : those that leap by more than FAR_LEAP steps, forward or back
    set_back : whether the clock went back an hour
    """

    timeline: Timeline[Memory]
    late: list[int] = field(default_factory=list)
    misplaced: dict[int, str] = field(default_factory=dict)
    far: list[int] = field(default_factory=list)
    set_back: bool = False


def walk(
    timeline: Timeline[Memory],
    seconds: Floats,
    clock: Clock,
    advance: Callable[[Memory, slice], Memory] = lambda memory, _: memory,
) -> Walk[Memory]:
    """Take rows in this order. `advance` gives the memory after each regular run of them."""
    found, step, start = Walk(timeline), clock.step, 0
    taken: list[int] = []
    intervals = np.diff(seconds)
    breaks = np.append(
        np.flatnonzero((intervals < 0) | (intervals > LEAP * step)) + 1, len(seconds)
    )
    while start < len(seconds):
        now, time = found.timeline, float(seconds[start])
        stop = int(breaks[np.searchsorted(breaks, start, "right")])
        if time < now.last and (earlier := _taken_back(now, time, step)):
            n_wrong = int(now.n_rows - earlier.n_rows)
            resumed = stop < len(seconds) and 0 <= seconds[stop] - now.last <= LEAP * step
            if resumed and stop - start < n_wrong:  # these few are the odd ones
                found.misplaced |= dict.fromkeys(range(start, stop), LATE)
            else:
                found.misplaced = dict.fromkeys(taken[-n_wrong:], FUTURE) | found.misplaced
            del taken[-n_wrong:]
            now = earlier
        elif time < now.last and is_an_hour_back(time - now.last, step):
            found.set_back = True
        elif time < now.last:
            found.late.append(start)
            found.misplaced[start], start = LATE, start + 1
            continue
        if found.timeline.n_rows and abs(time - found.timeline.last) > FAR_LEAP * step:
            found.far.append(start)
        leaps, n_rows = now.leaps, now.n_rows + stop - start
        if time - now.last > LEAP * step:
            leaps = (*leaps, Leap(now.last, time, now.n_rows, now.memory))[-MOST_LEAPS:]
        found.timeline = Timeline(
            advance(now.memory, slice(start, stop)),
            float(seconds[stop - 1]),
            n_rows,
            tuple(it for it in leaps if n_rows - it.n_rows < _confirming(it, step)),
        )
        taken += range(start, stop)
        start = stop
    return found


def _confirming(leap: Leap[Memory], step: float) -> float:
    return CONFIRMING + ((leap.after - leap.before) / (FAR_LEAP * step) if leap.n_rows else 0)


def _taken_back(timeline: Timeline[Memory], time: float, step: float) -> Timeline[Memory] | None:
    """As it was before the leap that skipped this time, if there is one."""
    for at, leap in enumerate(timeline.leaps):
        # Nothing speaks against a first row but a long way back to the next.
        if leap.before < time < leap.after - (0 if leap.n_rows else FAR_LEAP * step):
            return Timeline(leap.memory, leap.before, leap.n_rows, timeline.leaps[:at])
    return None
