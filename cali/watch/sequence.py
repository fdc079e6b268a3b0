"""Keeping from the monitor the rows that are late or far in the future.

A row that breaks the sequence is judged by a fixed number of the next rows of its series, and
waits for them. So the outcome does not depend on how the rows came.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cali.series.axis import Clock
from cali.series.timeline import FAR_LEAP, FUTURE, LATE, LEAP, Leap, Timeline, walk
from cali.watch.rows import Rows

LOOK_AHEAD = 3  # rows
FINE, BACK = "fine", "back"


@dataclass
class Admitted:
    """Positions among `rows`. Each of the `runs` goes forward in time in every series.

    `leaping` are those that have just begun to wait, after a leap too long for a pause.
    """

    rows: Rows
    runs: list[list[int]] = field(default_factory=lambda: [[]])
    misplaced: dict[int, str] = field(default_factory=dict)
    leaping: list[int] = field(default_factory=list)


@dataclass
class _Series:
    """`timeline` is as the monitor's, but for the times that were `taken` since."""

    timeline: Timeline[None] = field(default_factory=lambda: Timeline(None))
    is_behind: bool = False
    taken: list[float] = field(default_factory=list)

    @property
    def last(self) -> float:
        return self.taken[-1] if self.taken else self.timeline.last

    def catch_up(self, clock: Clock) -> Timeline[None]:
        if self.taken:
            self.timeline, self.taken = (
                walk(self.timeline, np.array(self.taken), clock).timeline,
                [],
            )
        return self.timeline


class Sequence:
    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._series: dict[str, _Series] = defaultdict(_Series)
        self._waiting: list[list[Any]] = []

    def state(self) -> dict[str, Any]:
        series = {
            name: {
                "last": it.timeline.last.hex(),
                "rows": it.timeline.n_rows,
                "leaps": [[p.before.hex(), p.after.hex(), p.n_rows] for p in it.timeline.leaps],
                "behind": it.is_behind,
            }
            for name, it in self._series.items()
        }
        return {"series": series, "waiting": self._waiting}

    def restore(self, state: dict[str, Any]) -> None:
        self._waiting, read = state["waiting"], float.fromhex
        for name, it in state["series"].items():
            leaps = tuple(Leap(read(a), read(b), n, None) for a, b, n in it["leaps"])
            self._series[name] = _Series(
                Timeline(None, read(it["last"]), it["rows"], leaps), it["behind"]
            )

    def admit(self, new: Rows, is_end: bool, is_local: bool) -> Admitted:
        """At the end nothing waits. Only a clock that `is_local` can be put back an hour."""
        found = Admitted(new.after(self._waiting))
        seconds, longest = found.rows.seconds.tolist(), LEAP * self._clock.step
        queues: dict[str, list[int]] = defaultdict(list)

        def decide(series: _Series, queue: list[int], now: bool) -> None:
            while queue:
                time, *later = (seconds[at] for at in queue)
                may_go_back = is_local and bool(np.isnan(found.rows.east[queue[0]]))
                if (verdict := self._verdict(series, time, later, now, may_go_back)) is None:
                    return
                at, series.is_behind = queue.pop(0), verdict == LATE
                if verdict in (LATE, FUTURE):
                    found.misplaced[at] = verdict
                    continue
                if verdict == BACK:
                    found.runs.append([])
                found.runs[-1].append(at)
                series.taken.append(time)

        for at, (name, time) in enumerate(zip(found.rows.series.tolist(), seconds, strict=True)):
            series, queue = self._series[name], queues[name]
            if not queue and 0 < time - series.last <= longest:
                found.runs[-1].append(at)
                series.taken.append(time)
                series.is_behind = False
            else:
                queue.append(at)
                decide(series, queue, False)
        for name, queue in sorted(queues.items()):
            series = self._series[name]
            decide(series, queue, is_end)
            series.catch_up(self._clock)
            is_new = queue and queue[0] >= len(self._waiting)
            if is_new and FAR_LEAP * self._clock.step < seconds[queue[0]] - series.last < np.inf:
                found.leaping.append(queue[0])
        self._waiting = found.rows[sorted(at for it in queues.values() for at in it)].plain()
        return found

    def _verdict(
        self, series: _Series, time: float, later: list[float], now: bool, may_go_back: bool
    ) -> str | None:
        """None while it takes more rows to tell."""
        last, step = series.last, self._clock.step
        if time == last and series.is_behind:  # the end of rows that are sent again
            return LATE
        if 0 <= time - last <= LEAP * step:
            return FINE
        if time > last:
            is_told = now or len(later) >= LOOK_AHEAD
            if last == -np.inf:
                is_wrong = is_told and bool(later) and max(later) < time - FAR_LEAP * step
            else:
                is_wrong = any(0 <= it - last < time - it for it in later)
            return FUTURE if is_wrong else FINE if is_told else None
        found = walk(series.catch_up(self._clock), np.array([time]), self._clock)
        if found.late or (found.set_back and (series.is_behind or not may_go_back)):
            return LATE
        if not later:
            return LATE if now else None
        return LATE if later[0] > last else BACK
