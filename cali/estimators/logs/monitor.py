"""Following a live log."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from cali.arrays import Floats
from cali.errors import InputError
from cali.estimators.logs.fitted import Plant
from cali.estimators.logs.intake import Intake, Reader, times_of
from cali.estimators.logs.monitor_state import read_state, series_key, write_state
from cali.results.log import LogExplanation
from cali.results.warnings import ResultWarning, WarningCode
from cali.series.alarms import Standing
from cali.series.axis import Track, tracks_of
from cali.series.following import Memory, follow
from cali.series.reading import Reading
from cali.series.recent import Marker
from cali.series.timeline import Timeline, Walk, walk

AT_ONCE = 1024  # rows


class Monitor:
    """Explains each row by the rows before it, of which it keeps a fixed number for each series.

    The answer for a row does not depend on how the rows are batched, and is never revised.

    A row whose time leaps ahead is judged at once. If the next rows go on from the earlier time,
    so does the monitor, as if that row had not come; if they go on from the new time, it stands.
    """

    def __init__(self, plant: Plant, repair_from: float, read: Reader) -> None:
        self._plant, self._repair_from, self._intake = plant, repair_from, Intake(plant, read)
        self._marker = Marker(plant.model, plant.clock)
        self._timelines: dict[str, Timeline[Memory]] = {}

    def update(self, rows: Any) -> LogExplanation:
        """Explain new rows. If they are refused, the monitor is as it was."""
        plant, (frame, source) = self._plant, self._intake.read(rows)
        tracks, values = self._in_order(frame), self._intake.encode(frame)
        followed = [self._follow(track, values) for track in tracks]
        walks = {series_key(t.name): (t, it) for t, (it, _) in zip(tracks, followed, strict=True)}
        far = [row for track, it in walks.values() for row in track.rows[it.far].tolist()]
        result = plant.for_rows(frame).explanation(
            frame,
            values,
            tracks,
            [readings for _, readings in followed],
            self._repair_from,
            live=True,
            _source=source,
            _notes=(_leap_warning(frame[plant.time], far),) if far else (),
        )
        self._timelines |= {key: it.timeline for key, (_, it) in walks.items()}
        return result

    def misplaced(self, rows: Any) -> dict[int, str]:
        """The positions of the rows to keep from `update`, each "late" or "far in the future".

        A row is late if a newer one came before it, here or in an earlier update. It is far in the
        future only if the rows after it show that. Otherwise `update` takes it, and warns of a
        long leap with the code `time_leap`. The monitor does not change.
        """
        found: dict[int, str] = {}
        for track in self._as_they_came(self._intake.read(rows)[0]):
            misplaced = self._walk(track).misplaced
            found |= {int(track.rows[at]): reason for at, reason in misplaced.items()}
        return dict(sorted(found.items()))

    def state(self) -> dict[str, Any]:
        """All that the monitor remembers, in a form that `json.dumps` takes."""
        return write_state(self._plant, self._marker, self._timelines)

    def restore(self, state: dict[str, Any]) -> None:
        """Go on exactly where the monitor that gave this `state` was, which had the same model."""
        self._timelines = read_state(self._plant, self._marker, state)

    def _timeline(self, track: Track) -> Timeline[Memory]:
        known = self._timelines.get(series_key(track.name))
        return known or Timeline(Memory(self._marker.blank, Standing()))

    def _follow(
        self, track: Track, values: Floats
    ) -> tuple[Walk[Memory], list[tuple[int, Reading]]]:
        plant, readings = self._plant, []

        def advance(memory: Memory, run: slice) -> Memory:
            for start in range(run.start, run.stop, AT_ONCE):
                part = track[start : min(start + AT_ONCE, run.stop)]
                its = values[part.rows] - plant.offsets_of(track.name)
                memory, reading = follow(self._marker, memory, its, part, plant.shortest)
                readings.append((start, reading))
            return memory

        return walk(self._timeline(track), track.seconds, plant.clock, advance), readings

    def _walk(self, track: Track) -> Walk[Memory]:
        return walk(self._timeline(track), track.seconds, self._plant.clock)

    def _as_they_came(self, frame: pd.DataFrame) -> list[Track]:
        tracks = tracks_of(frame, None, self._plant.series)
        if self._plant.time is None:
            counts = [it.seconds + self._timeline(it).n_rows for it in tracks]
            return [Track(it.name, it.rows, n, n) for it, n in zip(tracks, counts, strict=True)]
        if self._plant.time not in frame:  # it came from an index, and these rows have none
            steps = [self._plant.clock.step * (it.seconds + 1) for it in tracks]
            lasts = [np.nan_to_num(self._timeline(it).last, neginf=0) for it in tracks]
            return [
                Track(it.name, it.rows, a + n, a + n)
                for it, a, n in zip(tracks, lasts, steps, strict=True)
            ]
        seconds, local = times_of(frame, self._plant.time)
        return [Track(it.name, it.rows, seconds[it.rows], local[it.rows]) for it in tracks]

    def _in_order(self, frame: pd.DataFrame) -> list[Track]:
        """As the rows came, if the monitor would have taken them one by one; or else by time."""
        tracks, by_time = self._as_they_came(frame), None
        for at, found in enumerate(map(self._walk, tuple(tracks))):
            if found.late or found.set_back:
                by_time = by_time or tracks_of(frame, self._plant.time, self._plant.series)
                tracks[at] = by_time[at]
                if self._walk(by_time[at]).late:
                    raise InputError(
                        "These rows are older than those that the monitor has had. "
                        "Start a new monitor, or call explain on the whole log."
                    )
        return tracks


def _leap_warning(times: pd.Series, rows: list[int]) -> ResultWarning:
    others = f" (the first of {len(rows)} leaps)" if len(rows) > 1 else ""
    message = (
        f"The time leaps to {times.iloc[min(rows)]}{others}. Either the log stood still, or a date "
        "is wrong. The monitor follows the time from which the next rows go on."
    )
    return ResultWarning(WarningCode.TIME_LEAP, (times.name,), message)
