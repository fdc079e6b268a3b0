"""Following a live log."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from cali.arrays import Floats
from cali.errors import InputError
from cali.estimators.monitor_state import Memory, read_state, series_key, write_state
from cali.estimators.plant import Plant
from cali.inputs.tables import Source
from cali.results.log import LogExplanation
from cali.results.warnings import ResultWarning, WarningCode
from cali.series.axis import Track, tracks_of
from cali.series.reading import Reading
from cali.series.timeline import Timeline, walk

MEMORY = 192  # rows: three of the widest windows


class Monitor:
    """Explains each row by the rows before it, of which it keeps a fixed number for each series.

    The answer for a row does not depend on how the rows are batched, and is never revised.

    A row whose time leaps ahead is judged at once. If the next rows go on from the earlier time,
    so does the monitor, as if that row had not come; if they go on from the new time, it stands.
    """

    def __init__(
        self,
        plant: Plant,
        repair_from: float,
        read: Callable[[Any], tuple[pd.DataFrame, Source | None]],
    ) -> None:
        self._plant, self._repair_from, self._read = plant, repair_from, read
        stills = np.concatenate([np.r_[it.limits, it.joint] for it in plant.model.dwells])
        longest = stills[stills < 10 * MEMORY].max(initial=0)
        self._length = int(max(MEMORY, 2 * longest)) + plant.model.reach_back
        self._timelines: dict[str, Timeline[Memory]] = {}

    def update(self, rows: Any) -> LogExplanation:
        """Explain new rows. If they are refused, the monitor is as it was."""
        timelines: dict[str, Timeline[Memory]] = {}
        far: list[int] = []

        def follow(track: Track, values: Floats) -> list[tuple[int, Reading]]:
            readings: list[tuple[int, Reading]] = []

            def advance(memory: Memory, run: slice) -> Memory:
                part = track[run]
                past, times = memory
                both = np.vstack([past, values[part.rows]])
                times = np.hstack([times, [part.seconds, part.local]])
                known = Track(track.name, np.arange(len(both)), *times)
                for stop in range(len(past) + 1, len(both) + 1):
                    seen = slice(max(stop - self._length, 0), stop)
                    last = slice(stop - 1 - seen.start, None)
                    reading = self._plant.read_rows(both[seen], known[seen], last)
                    readings.append((run.start + stop - 1 - len(past), reading))
                return both[-self._length :].copy(), times[:, -self._length :].copy()

            found = walk(self._timeline(track), track.seconds, self._plant.clock, advance)
            timelines[series_key(track.name)] = found.timeline
            far.extend(track.rows[found.far].tolist())
            return readings

        frame, source = self._read(rows)
        tracks = [self._in_order(track) for track in self._tracks(frame)]
        result = self._plant.explain(frame, self._repair_from, 1, follow, tracks)
        self._timelines |= timelines
        leaps = (_leap_warning(frame[self._plant.time], far),) if far else ()
        return replace(result, _source=source, _warnings=(*leaps, *result._warnings))

    def misplaced(self, rows: Any) -> dict[int, str]:
        """The positions of the rows to keep from `update`, each "late" or "far in the future".

        A row is late if a newer one came before it, here or in an earlier update. It is far in the
        future only if the rows after it show that. Otherwise `update` takes it, and warns of a
        long leap with the code `time_leap`. The monitor does not change.
        """
        found: dict[int, str] = {}
        for track in map(_as_it_came, self._tracks(self._read(rows)[0])):
            misplaced = walk(self._timeline(track), track.seconds, self._plant.clock).misplaced
            found |= {int(track.rows[at]): reason for at, reason in misplaced.items()}
        return dict(sorted(found.items()))

    def state(self) -> dict[str, Any]:
        """All that the monitor remembers, in a form that `json.dumps` takes."""
        return write_state(self._plant, self._timelines)

    def restore(self, state: dict[str, Any]) -> None:
        """Go on exactly where the monitor that gave this `state` was, which had the same model."""
        self._timelines = read_state(self._plant, state)

    def _timeline(self, track: Track) -> Timeline[Memory]:
        nothing = np.zeros((0, len(self._plant.names))), np.zeros((2, 0))
        return self._timelines.get(series_key(track.name)) or Timeline(nothing)

    def _tracks(self, frame: pd.DataFrame) -> list[Track]:
        tracks = tracks_of(frame, self._plant.time, self._plant.series)
        if self._plant.time is not None:
            return tracks
        counts = [it.seconds + self._timeline(it).n_rows for it in tracks]
        return [Track(it.name, it.rows, n, n) for it, n in zip(tracks, counts, strict=True)]

    def _in_order(self, track: Track) -> Track:
        """As the rows came, if the monitor would have taken them one by one; or else by time."""
        timeline, clock, came = self._timeline(track), self._plant.clock, _as_it_came(track)
        found = walk(timeline, came.seconds, clock)
        if not found.late and not found.set_back:
            return came
        if walk(timeline, track.seconds, clock).late:
            raise InputError(
                "These rows are older than those that the monitor has had. "
                "Start a new monitor, or call explain on the whole log."
            )
        return track


def _as_it_came(track: Track) -> Track:
    order = np.argsort(track.rows, kind="stable")
    return Track(track.name, track.rows[order], track.seconds[order], track.local[order])


def _leap_warning(times: pd.Series, rows: list[int]) -> ResultWarning:
    others = f" (the first of {len(rows)} leaps)" if len(rows) > 1 else ""
    message = (
        f"The time leaps to {times.iloc[min(rows)]}{others}. Either the log stood still, or a date "
        "is wrong. The monitor follows the time from which the next rows go on."
    )
    return ResultWarning(WarningCode.TIME_LEAP, (times.name,), message)
