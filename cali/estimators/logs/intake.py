"""Reading the batches of a live log, which are small and all alike.

Checking and choosing columns by name takes longer than judging a hundred rows, so it is done once
for as long as the names and the types stay the same.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Any

import numpy as np
import pandas as pd

from cali.arrays import Floats, Ints
from cali.estimators.logs.fitted import Plant
from cali.inputs.tables import Source
from cali.model.encodings.columns import encode_table
from cali.series.axis import tracks_of

Reader = Callable[[Any], tuple[pd.DataFrame, Source | None]]


class Intake:
    def __init__(self, plant: Plant, read: Reader) -> None:
        self._plant, self._read = plant, read
        self._columns, self._dtypes = pd.Index([]), list[Any]()
        self._places: Ints | slice = slice(0)
        self._is_as_given = False

    def read(self, rows: Any) -> tuple[pd.DataFrame, Source | None]:
        """As `explain` reads a table, but in a copy that the caller cannot change."""
        if type(rows) is pd.DataFrame and self._is_as_given and self._is_like_the_last(rows):
            return rows.copy(), None
        frame, source = self._read(rows)
        names = {name: j for j, name in enumerate(frame.columns.tolist())}
        places = np.array([names[name] for name in self._plant.names])
        in_a_row = (np.diff(places) == 1).all()
        self._places = slice(places[0], places[-1] + 1) if in_a_row else places
        self._columns, self._dtypes = frame.columns, frame.dtypes.tolist()
        # What text and objects stand for is read off their values.
        dtypes = (self._dtypes[j] for j in places)
        plain = all(isinstance(it, np.dtype) and it.kind in "fiub" for it in dtypes)
        whole = all(name in names for name in self._plant.needed)  # or an index may bring one
        self._is_as_given = plain and whole and frame is rows and source is None
        return frame.copy(), source

    def encode(self, frame: pd.DataFrame) -> Floats:
        """The one that was read last."""
        plant = self._plant
        return encode_table(plant.columns, plant.names, plant.sound(frame).iloc[:, self._places])

    def _is_like_the_last(self, rows: pd.DataFrame) -> bool:
        return rows.columns.equals(self._columns) and rows.dtypes.tolist() == self._dtypes


def times_of(frame: pd.DataFrame, time: Hashable) -> tuple[Floats, Floats]:
    """The seconds of each row, and those on the local clock."""
    times = frame[time].array
    if isinstance(times, pd.arrays.DatetimeArray) and not times.isna().any():  # spares the parser
        ticks = np.timedelta64(1, "s") / np.timedelta64(1, times.unit)
        local = times.tz_localize(None) if times.tz else times
        return times.view("i8") / ticks, local.view("i8") / ticks
    (track,) = tracks_of(frame, time, None)
    came = np.argsort(track.rows)
    return track.seconds[came], track.local[came]
