"""What the rest of its row says about a suspect cell's true value."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cali.arrays import Floats, Mask
from cali.model.densities.replacement import TabulatedReplacement
from cali.model.encodings.columns import Column
from cali.slips.channels import TAIL_FACTORS
from cali.slips.grid import Grid

STUDENT_4_AT_95 = 2.132
SHIFT_WIDTH = 4.0  # half 90% intervals: a real change mostly stays near the prediction
OFF_GRID = 0.1  # such a value has a digit more, so it is one of ten times as many


@dataclass(frozen=True)
class Prediction:
    """For some cells of one column, in its own units.

    Attributes
    ----------
    quantiles : 3 × cells
        The true value's 5%, 50% and 95% points.
    exact : cells
        Whether an exact relation confines the value to that interval.
    """

    column: Column
    grid: Grid
    q: TabulatedReplacement
    recorded: Floats
    quantiles: Floats
    exact: Mask

    def ratios(self, values: Floats, per_unit: Floats | float | None = None) -> Floats:
        """Cells × values: the chance of each true value, over that of the recorded value under
        an anomaly that is no slip.

        A slip maps one value of the grid to another, unless it gives `per_unit` recorded units
        for each true one.
        """
        steps, own = self.grid.steps(values), self.grid.steps(self.recorded)[:, None]
        masses = self._densities(values, steps) * (steps if per_unit is None else own / per_unit)
        if per_unit is None:
            masses *= np.where(self.exact[:, None], 1.0, self.grid.popularity(values))
        low, high = self.column.limits
        masses *= (values >= low) & (values <= high)
        if not self.column.continuous:
            masses *= np.isclose(values[:, :, None], self.column.point_masses).any(axis=2)
        fineness = np.where(self.grid.holds(self.recorded), 1.0, OFF_GRID)
        if per_unit is None:
            fineness *= self.grid.popularity(self.recorded)
        return np.asarray(np.minimum(masses, 1) / (own * (self._rivals * fineness)[:, None]))

    def tail_ratios(self) -> Floats:
        """Cells × `TAIL_FACTORS`: the same for a real value of that many times its prediction.

        Only its digits tell it from a slip of that size: they are any, where a slip leaves a trace.
        So only skewed columns of rounded numbers have one, off point masses and exact relations.
        """
        if not (self.grid.is_rounded and self.column.continuous and self.q.support.warp.width):
            return np.zeros((len(self.recorded), len(TAIL_FACTORS)))
        free = ~self.exact & ~np.isin(self.recorded, self.column.point_masses)
        return self.ratios(self.recorded[:, None] / TAIL_FACTORS, TAIL_FACTORS) * free[:, None]

    def _warped(self, values: Floats) -> tuple[Floats, Floats]:
        """In the coordinate in which the column's noise is fitted, with its slope."""
        z, warp = (values - self.column.centre) / self.column.scale, self.q.support.warp
        z = z.clip(-1e14, 1e14)
        return warp(z), warp.slope(z) / self.column.scale

    @cached_property
    def _widths(self) -> tuple[Floats, Floats, Floats]:
        """The median, and the distances from it to each end of the interval."""
        (low, middle, high), slopes = self._warped(self.quantiles)
        least = np.maximum(self.grid.steps(self.quantiles[1]) * slopes[1], 1e-9)
        least = np.maximum(least, (high - low) / 6)
        return middle, np.maximum(middle - low, least), np.maximum(high - middle, least)

    def _densities(self, values: Floats, steps: Floats) -> Floats:
        """Two halves of Student's law with 4 degrees of freedom, or even over an exact interval."""
        (y, slopes), (middle, left, right) = self._warped(values), self._widths
        gaps = y - middle[:, None]
        t = STUDENT_4_AT_95 * gaps / np.where(gaps < 0, left[:, None], right[:, None])
        heights = 0.75 * STUDENT_4_AT_95 / (left + right)
        spread = 1 + np.square(t.clip(-1e30, 1e30)) / 4
        densities = heights[:, None] * slopes / (spread * spread * np.sqrt(spread))
        if self.exact.any():
            low, _, high = self.quantiles[:, :, None]
            inside = (values >= low - steps / 100) & (values <= high + steps / 100)
            even = inside / np.maximum(high - low, steps)
            densities = np.where(self.exact[:, None], even, densities)
        return np.asarray(densities)

    @cached_property
    def _rivals(self) -> Floats:
        """The density of the recorded value as a draw from q, or as the prediction changed by
        some amount or factor. Without those two, every real change would pass for a wrong digit.
        """
        z = ((self.recorded - self.column.centre) / self.column.scale).clip(-1e14, 1e14)
        (y, slopes), (middle, left, right) = self._warped(self.recorded), self._widths
        width = SHIFT_WIDTH * (left + right) / 2
        shifts = slopes / (np.pi * width * (1 + np.square((y - middle) / width)))
        with np.errstate(all="ignore"):
            logs = np.log(self.recorded / self.quantiles[1])
            scaled = np.nan_to_num(1 / (np.pi * (1 + logs * logs) * np.abs(self.recorded)))
        drawn = np.exp(self.q.log_density(z)) / self.column.scale
        on_atom = self.q.support.classes(z) < len(self.q.support.atoms)
        drawn[on_atom] *= self.column.scale / self.grid.steps(self.recorded[on_atom])
        return np.asarray((drawn + shifts + scaled) / 3 + 1e-200)
