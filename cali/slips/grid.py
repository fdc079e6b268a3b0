"""The numbers that a column can hold: multiples of a step, with so many significant digits."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from cali.arrays import Floats, Mask

ALL_DIGITS = 15  # that a double is sure to keep
ON_GRID = 0.98  # of the values; the others may be errors
MOST_VALUES = 500
MOST_GRID_STEPS = 1e13  # in a value, beyond which every double is a multiple
MOST_ZEROS = 3
EVEN_ZEROS = 0.1  # the chance that a digit is 0, where no one prefers round numbers
EVEN_VALUES = 20.0  # the weight of that chance against a column's own count


@dataclass(frozen=True)
class Grid:
    """A `step` of 0 allows any number of decimals. `zeros` are the chances that the last digit is
    0, then that the one before it is too, and so on."""

    step: float = 0.0
    digits: int = ALL_DIGITS
    zeros: tuple[float, ...] = (EVEN_ZEROS,) * MOST_ZEROS

    @classmethod
    def of(cls, values: Floats) -> Grid:
        sizes = np.abs(values[np.isfinite(values) & (values != 0)]).clip(1e-120, 1e120)
        sizes = np.sort(sizes[:: len(sizes) // MOST_VALUES + 1])
        if len(sizes) == 0 or not 1e-100 < sizes[len(sizes) // 2] < 1e100:
            return cls()
        top = sizes[int(0.9 * len(sizes))]
        counts = np.arange(ALL_DIGITS - 2)
        values = np.unique(sizes)  # a value that most rows share says nothing about the others
        if len(values) < 1 / (1 - ON_GRID):  # among so few, one error would hide the grid
            values = np.repeat(values, np.minimum(np.unique(sizes, return_counts=True)[1], 20))
        powers = _leading_place(top) - counts
        powers = powers[_share_on(values, 10.0 ** powers[:, None]) >= ON_GRID]
        digits = counts[1:][_share_on(values, _units(values, counts[1:, None])) >= ON_GRID]
        step = 0.0
        if len(powers):
            steps = np.array([float(f"{lead}e{int(powers[0])}") for lead in (1, 2, 5, 25)])
            step = float(steps[_share_on(values, steps[:, None]) >= ON_GRID].max(initial=steps[0]))
        # Only if the large values are coarser than the step do the digits limit anything.
        coarser = len(digits) and _units(top, digits[0]) > 1.5 * step
        return cls(step, int(digits[0]) if coarser else ALL_DIGITS)

    def with_zeros_of(self, values: Floats) -> Grid:
        """Often some of a column's values were rounded more than others, or are simple ratios."""
        if not self.is_rounded:
            return self
        sizes, zeros = np.abs(values[(np.abs(values) < 1e100) & (values != 0)]), []
        sizes = sizes[self.holds(sizes)]
        for place in range(1, MOST_ZEROS + 1):
            sizes = sizes[sizes >= 10**place * self.steps(sizes)]
            n_values, sizes = len(sizes), sizes[_is_multiple(sizes, 10**place * self.steps(sizes))]
            share = (len(sizes) + EVEN_VALUES * EVEN_ZEROS) / (n_values + EVEN_VALUES)
            zeros.append(max(share, EVEN_ZEROS))
        return replace(self, zeros=tuple(zeros))

    def popularity(self, values: Floats) -> Floats:
        """How many times as often as its neighbours a value occurs, for the zeros it ends in."""
        factors, so_far, steps = np.ones(values.shape), values != 0, self.steps(values)
        for place, chance in enumerate(self.zeros if self.is_rounded else (), 1):
            so_far &= np.abs(values) >= 10**place * steps
            zero = _is_multiple(values, 10**place * steps)
            ratios = np.where(zero, chance / EVEN_ZEROS, (1 - chance) / (1 - EVEN_ZEROS))
            factors[so_far] *= ratios[so_far]
            so_far &= zero
        return factors

    @property
    def is_rounded(self) -> bool:
        return self.step > 0 or self.digits < ALL_DIGITS

    def steps(self, values: Floats) -> Floats:
        return np.asarray(np.maximum(self.step, _units(values, self.digits)))

    def holds(self, values: Floats) -> Mask:
        if not self.is_rounded:
            return np.isfinite(values)
        return _is_multiple(values, self.steps(values))

    def nearest(self, values: Floats) -> Floats:
        """As the double that the decimal number would be read as."""
        steps = self.steps(values)
        decimals = np.ceil(-np.log10(steps) - 1e-9) + (steps == self.step)
        scales = 10.0 ** np.clip(decimals, 0, 300)
        return np.asarray(np.round(np.round(values / steps) * steps * scales) / scales + 0.0)

    def within(self, values: Floats, low: float, high: float) -> Floats:
        """The nearest values that do not leave these limits by being rounded."""
        if not self.is_rounded:
            return values
        near = self.nearest(values)
        crossed = ((near < low) & (values >= low)) * 1.0 - ((near > high) & (values <= high))
        return self.nearest(near + crossed * self.steps(near))


def _leading_place(values: Floats | float) -> Floats:
    return np.asarray(np.floor(np.log10(np.maximum(np.abs(values), 1e-280)) + 1e-13))


def _units(values: Floats | float, digits: np.ndarray | int) -> Floats:
    return np.asarray(10.0 ** (_leading_place(values) - digits + 1))


def _is_multiple(values: Floats, steps: Floats) -> Mask:
    """With room for a number that was once stored in single precision."""
    counts = np.abs(values / steps)
    return np.asarray(np.abs(counts - np.round(counts)) <= np.minimum(2e-7 * counts, 0.02))


def _share_on(values: Floats, steps: Floats) -> Floats:
    return np.asarray(
        (_is_multiple(values, steps) & (values < MOST_GRID_STEPS * steps)).mean(axis=1)
    )
