"""Gathering the readings of a long export, or of sources that write own lines, into rows."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from cali.arrays import Ints
from cali.io.tables.instants import ROUND_PAUSE
from cali.series.timeline import LEAP
from cali.watch.rows import Rows

MOST_OPEN, FIRST_LONG_ROWS = 3, 50


@dataclass
class _Open:
    """A row that may get more readings: `values` of the `columns`, up to the time `latest`."""

    line: int
    seconds: float
    east: float | None
    latest: float
    columns: list[int]
    values: list[Any]


class Pivot:
    """A row is done once it has every column, or the next has begun. A reading with a wrong time
    makes a row of its own, and does not end the one that it interrupts."""

    def __init__(self, n_columns: int, step: float) -> None:
        self._n_columns, self._step = n_columns, step
        self._open: dict[str, list[_Open]] = {}
        self._counts: list[int] = []  # of the readings in each of the first rows

    def state(self) -> dict[str, Any]:
        rows = {name: list(map(asdict, its)) for name, its in self._open.items()}
        return {"open": rows, "counts": self._counts}

    def restore(self, state: dict[str, Any]) -> None:
        self._open = {name: [_Open(**it) for it in its] for name, its in state["open"].items()}
        self._counts = state["counts"]

    @property
    def is_sparse(self) -> bool:
        is_told = len(self._counts) == FIRST_LONG_ROWS
        return is_told and 2 * float(np.median(self._counts)) < self._n_columns

    def gather(self, readings: Rows, columns: Ints | None, is_end: bool) -> Rows:
        """`readings` have one value each, of these `columns`; or else gaps for what they lack."""
        done: list[tuple[str, _Open]] = []
        for k, (line, time, east, name, cells) in enumerate(readings.plain()):
            if columns is None:
                own = {j: value for j, value in enumerate(cells) if value is not None}
            else:
                own = {columns.item(k): cells[0]}
            if not own:
                continue
            rows = self._open.setdefault(name, [])
            row = next((it for it in reversed(rows) if self._takes(it, time, own)), None)
            if row is None:
                n_done = self._n_ended_by(rows, time)
                done += [(name, it) for it in rows[:n_done]]
                rows[:] = [*rows[n_done:], row := _Open(line, time, east, time, [], [])]
            row.columns += own
            row.values += own.values()
            row.latest = max(row.latest, time)
            if len(row.columns) == self._n_columns:
                n_done = rows.index(row) + 1
                done += [(name, it) for it in rows[:n_done]]
                del rows[:n_done]
        if is_end:
            done += [(name, it) for name, rows in sorted(self._open.items()) for it in rows]
            self._open = {}
        self._counts += [len(it.columns) for _, it in done[: FIRST_LONG_ROWS - len(self._counts)]]
        values = np.full((len(done), self._n_columns), np.nan, readings.values.dtype)
        for cells, (_, it) in zip(values, done, strict=True):
            cells[it.columns] = it.values
        return Rows(
            np.array([it.line for _, it in done], np.int64),
            np.array([it.seconds for _, it in done], float),
            np.array([it.east for _, it in done], float),
            np.array([name for name, _ in done], object),
            values,
        )

    def _takes(self, row: _Open, time: float, own: dict[int, Any]) -> bool:
        pause = ROUND_PAUSE * self._step
        is_near = row.seconds - pause < time <= row.latest + pause
        return is_near and time - row.seconds < self._step and own.keys().isdisjoint(row.columns)

    def _n_ended_by(self, rows: list[_Open], time: float) -> int:
        """How many of the open rows a new one at this time ends."""
        follows = any(0 <= time - it.seconds <= LEAP * self._step for it in rows)
        return len(rows) if follows else max(len(rows) + 1 - MOST_OPEN, 0)
