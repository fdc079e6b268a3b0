"""What is unusual in a log, as it changes while faulty readings are set aside."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from cali.arrays import Floats, Ints
from cali.runtime.threads import map_threads
from cali.series.kernels.scan import WIDTHS
from cali.series.model import ALONE, DWELL, RELATED, LogModel

CELLS_PER_SCAN = 200_000


@dataclass(frozen=True)
class Fault:
    """The slots from `start` to before `stop` of one column.

    Attributes
    ----------
    chances : (float, float)
        Of a fault of this sensor, and of a change in the process. The rest is a false alarm's.
    strength : float
        The typical mark in the stretch.
    is_open : bool
        Whether it goes on at the end of the log.
    features : tuple of float
        What the chances rest on, as `kinds.FEATURES` names them; empty if the kind was not weighed.
    """

    column: int
    start: int
    stop: int
    kind: int
    chances: tuple[float, float]
    strength: float
    witnesses: tuple[int, ...] = ()
    frozen: bool = False
    is_open: bool = False
    features: tuple[float, ...] = ()


class Evidence:
    """The marks (layers × columns × slots) of `signals`, in which faulty readings become NaN."""

    def __init__(
        self, model: LogModel, signals: Floats, n_threads: int = 1, marks: Floats | None = None
    ) -> None:
        self.model, self.signals, self.n_slots = model, signals, signals.shape[1]
        self.recorded, shape = signals.copy(), (3, model.n_columns, self.n_slots)
        self.marks: np.ndarray = np.empty(shape, np.float32) if marks is None else marks

        def scan(columns: Ints) -> None:
            for layer in (ALONE, RELATED, DWELL):
                self.marks[layer, columns] = model.marks(signals, columns, layer, 0, self.n_slots)

        n_parts = min(self.marks[0].size // CELLS_PER_SCAN + 1, model.n_columns)
        self.column_groups = np.array_split(np.arange(model.n_columns), n_parts)
        if marks is None:
            list(map_threads(scan, self.column_groups, n_threads))

    def row_scores(self) -> Floats:
        """The evidence of all cells adds up. To hold a value for a while is none."""
        total = np.zeros(self.n_slots)
        for columns in self.column_groups:
            alone, related, dwell = self.marks[:, columns].astype(float)
            logs = 2 * np.log1p(alone**2) + np.log1p(related**2) + np.log(np.maximum(dwell, 1))
            total += logs.sum(axis=0)
        return total

    def surprises(self) -> Floats:
        """Columns × slots: the marks that other columns do not account for."""
        dwell = self.marks[DWELL]
        return np.asarray(np.maximum(self.marks[RELATED], dwell * (dwell > 1)))

    def set_aside(self, j: int, start: int, stop: int) -> None:
        self.signals[self.model.signals.owners == j, start:stop] = np.nan

    @contextmanager
    def trying(self, j: int, start: int, stop: int, values: Floats | float) -> Iterator[None]:
        """With these values in the column's place for a while."""
        lines = self.model.signals.owners == j
        held = self.signals[lines, start:stop]
        self.signals[lines, start:stop] = held * 0 + values
        try:
            yield
        finally:
            self.signals[lines, start:stop] = held

    @contextmanager
    def restoring(self, j: int, start: int, stop: int) -> Iterator[None]:
        """With the column as it was recorded, for a while."""
        held, self.signals[j, start:stop] = (
            self.signals[j, start:stop].copy(),
            self.recorded[j, start:stop],
        )
        try:
            yield
        finally:
            self.signals[j, start:stop] = held

    def around(self, start: int, stop: int) -> tuple[int, int]:
        """The slots whose marks a change to these may move."""
        margin = WIDTHS[-1]
        return max(start - margin, 0), min(stop + margin + self.model.reach_back, self.n_slots)

    def rescanned(self, columns: Ints, layer: int, low: int, high: int) -> Floats:
        """With the signals as they now are. No mark is raised, as the whole log knew more."""
        marks = self.model.marks(self.signals, columns, layer, low, high)
        return np.asarray(np.minimum(marks, np.maximum(self.marks[layer, columns, low:high], 1)))
