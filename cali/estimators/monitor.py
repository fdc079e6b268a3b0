"""Following a live log."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from cali.arrays import Floats
from cali.errors import InputError
from cali.estimators.plant import Plant
from cali.inputs.tables import Source
from cali.results.log import LogExplanation
from cali.series.axis import HOUR, Track
from cali.series.reading import Reading

MEMORY = 192  # rows: three of the widest windows


class Monitor:
    """Explains each row by the rows before it, of which it keeps a fixed number for each series.

    The answer for a row does not depend on how the rows are batched, and is never revised.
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
        self._past: dict[Hashable, tuple[Floats, Floats]] = {}

    def update(self, rows: Any) -> LogExplanation:
        """Explain new rows. If they are refused, the monitor is as it was."""
        remembered: dict[Hashable, tuple[Floats, Floats]] = {}

        def follow(track: Track, values: Floats) -> list[tuple[int, Reading]]:
            past, times = self._past.get(track.name, (values[:0], np.zeros((2, 0))))
            seconds, earlier = track.seconds, times[0]
            if self._plant.time is None:
                seconds = seconds + (earlier[-1] + 1 if len(earlier) else 0)
            elif len(earlier) and len(seconds) and seconds[0] < earlier[-1]:
                step = self._plant.clock.step
                if abs(seconds[0] - earlier[-1] + HOUR - step) > step / 2:  # or the clock went back
                    raise InputError(
                        "These rows are older than those that the monitor has had. "
                        "Start a new monitor, or call explain on the whole log."
                    )
            values, times = (
                np.vstack([past, values[track.rows]]),
                np.hstack([times, [seconds, track.local]]),
            )
            remembered[track.name] = (
                values[-self._length :].copy(),
                times[:, -self._length :].copy(),
            )
            known, readings = Track(track.name, np.arange(len(values)), *times), []
            for stop in range(len(past) + 1, len(values) + 1):
                seen = slice(max(stop - self._length, 0), stop)
                last = slice(stop - 1 - seen.start, None)
                reading = self._plant.read_rows(values[seen], known[seen], last)
                readings.append((stop - 1 - len(past), reading))
            return readings

        frame, source = self._read(rows)
        result = self._plant.explain(frame, self._repair_from, 1, follow)
        self._past |= remembered
        return replace(result, _source=source)
