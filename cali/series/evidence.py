"""What is unusual in a stretch of log, as it changes while faults are found."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cali.arrays import Floats
from cali.inference.kinds import MEASUREMENT
from cali.series.kernels.scan import LEVEL, MARGINAL, OWN, STEP
from cali.series.model import FROZEN, LogModel
from cali.series.stretches import stretches

LAYERS = (MARGINAL, OWN, LEVEL, STEP, FROZEN)
SHORT = 16  # slots
# The chance of a kind, by what speaks for it.
SURE, LIKELY, PLAUSIBLE, OPEN = 0.98, 0.85, 0.7, 0.5


@dataclass(frozen=True)
class Fault:
    """The slots from `start` to before `stop` of one column.

    Attributes
    ----------
    share : float
        The chance that the kind is right, given an anomaly.
    strength : float
        The typical mark in the stretch.
    alone : bool
        Whether the rest of the log is normal without the column.
    """

    column: int
    start: int
    stop: int
    kind: int
    share: float
    strength: float
    witnesses: tuple[int, ...]
    alone: bool
    frozen: bool = False

    @property
    def contradicted(self) -> bool:
        return self.kind == MEASUREMENT and self.share == SURE


class Evidence:
    """The marks (layers × columns × slots) of `signals`, in which faulty readings become NaN."""

    def __init__(self, model: LogModel, signals: Floats, shortest: int, reaching: int) -> None:
        self.model, self.signals, self.recorded = model, signals, signals.copy()
        self.n_slots, self._shortest, self._reaching = signals.shape[1], shortest, reaching
        self.marks = model.scan(signals, np.arange(model.n_columns), 0, self.n_slots, LAYERS)
        self._first_marks, self._blamed = self.marks.copy(), np.zeros(self.marks.shape[1:])

    def stretches(self, marks: Floats) -> list[tuple[int, int]]:
        found = stretches(marks)
        return [(a, b) for a, b in found if b - a >= self._shortest and b > self._reaching]

    def set_aside(self, j: int, start: int, stop: int) -> None:
        self.signals[self.model.signals.owners == j, start:stop] = np.nan

    def restore(self, j: int, start: int, stop: int) -> None:
        lines = self.model.signals.owners == j
        self.signals[lines, start:stop] = self.recorded[lines, start:stop]

    def blame(self, j: int, start: int, marks: Floats) -> float:
        """Give column j these marks from `start` on. Returns their strength."""
        self._blamed[j, start : start + len(marks)] = marks
        return float(np.sort(marks)[3 * len(marks) // 4])

    def take_back(self, fault: Fault) -> None:
        self.restore(fault.column, fault.start, fault.stop)
        cells = slice(None), fault.column, slice(fault.start, fault.stop)
        self.marks[cells] = self._first_marks[cells]

    def own_marks(self) -> Floats:
        return np.asarray(np.maximum(self.marks.max(axis=0), self._blamed))
