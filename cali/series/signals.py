"""The numbers that the lagged models read: each column, its categories, and the time of day."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cali.arrays import Floats, Ints, Mask
from cali.model.columns import Column
from cali.series.axis import DAY

MOST_LEVELS = 12
NO_COLUMN = -1


@dataclass(frozen=True)
class Signals:
    """Signal j is column j in standard units. Indicators of levels and daily waves follow."""

    columns: Sequence[Column]
    daily: bool

    @cached_property
    def _indicators(self) -> list[tuple[int, int]]:
        sizes = [min(len(column.levels or ()), MOST_LEVELS) for column in self.columns]
        return [(j, level) for j, size in enumerate(sizes) for level in range(size == 2, size)]

    @cached_property
    def owners(self) -> Ints:
        levels = [j for j, _ in self._indicators]
        return np.array([*range(len(self.columns)), *levels, *[NO_COLUMN] * 4 * self.daily])

    @cached_property
    def informative(self) -> Mask:
        """The signals that can serve to predict; the position of a level cannot."""
        own = [c.levels is None and (c.continuous or len(c.atoms) > 1) for c in self.columns]
        return np.array(own + [True] * (len(self.owners) - len(own)))

    @cached_property
    def measured(self) -> Mask:
        """The columns that are readings, rather than states, categories or constants."""
        return np.array(
            [c.levels is None and (c.continuous or len(c.atoms) > 3) for c in self.columns]
        )

    def lay_out(self, values: Floats, seconds: Floats, slots: Ints) -> Floats:
        """Signals × slots, NaN in the slots without a row."""
        signals = np.full((len(self.owners), slots[-1] + 1 if len(slots) else 0), np.nan)
        n_columns = len(self.columns)
        signals[:n_columns, slots] = values.T
        for at, (j, level) in enumerate(self._indicators, n_columns):
            signals[at, slots] = np.where(np.isnan(values[:, j]), np.nan, values[:, j] == level)
        if self.daily:
            angles = np.outer([1, 2], 2 * np.pi * (seconds % DAY) / DAY)
            signals[-4:, slots] = np.vstack([np.sin(angles), np.cos(angles)])
        return signals
