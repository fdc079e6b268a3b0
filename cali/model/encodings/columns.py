"""What kind of values a column holds, and its conversion to and from standard units."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from cali.arrays import Floats, Ints, Mask
from cali.errors import InputError
from cali.inputs.dag import name_key
from cali.inputs.frames import MAX_LEVELS, are_few_levels, as_numbers, is_categorical, plain_numbers
from cali.model.encodings.angles import Circle, find_circles, unroll_together
from cali.model.encodings.missing_codes import find_missing_codes
from cali.model.robust import robust_scale

MAX_DISCRETE_VALUES = 8
FEWEST_AMOUNTS = 5
COMMON = 0.05  # a value that fills this share of a column is normal, not a sentinel
RANGE_MARGIN = 0.15  # of a column's range: how far beyond it an estimate may lie
CEILINGS = (0.0, 1.0, 100.0)  # of columns that are never positive, of shares and of percentages
LARGEST = 1e14  # standard units; anything farther out is as anomalous as this


@dataclass(frozen=True)
class Column:
    """A column in standard units: (value - centre) / scale, or the position of its level.

    Attributes
    ----------
    levels : tuple or None
        The categories, if it is categorical. One that is not among them gets the next position.
    point_masses : array
        The values that have a probability of their own; `atoms` has them in standard units.
    continuous : bool
        Whether clean values other than the atoms occur.
    resolution : float
        The step to which values are rounded, in standard units.
    missing_codes : tuple of float
        The numbers that stand for a gap.
    circle : Circle or None
        How it wraps around, if it is an angle.
    limits : (float, float)
        What it can plausibly hold, in its own units. No estimate lies outside them.
    """

    levels: tuple[Any, ...] | None
    centre: float
    scale: float
    point_masses: Floats
    continuous: bool
    resolution: float
    missing_codes: tuple[float, ...] = ()
    circle: Circle | None = None
    limits: tuple[float, float] = (-np.inf, np.inf)

    @classmethod
    def describe(cls, column: pd.Series, sample: Ints | slice = slice(None)) -> Column:
        """Read the levels off the whole column, and all else off the sampled rows."""
        if is_categorical(column):
            levels = _levels(column)
            return cls(levels, 0.0, 1.0, np.arange(len(levels), dtype=float), False, 0.0)
        return cls.of_numbers(as_numbers(column), sample)

    @classmethod
    def of_numbers(cls, values: Floats, sample: Ints | slice = slice(None)) -> Column:
        present = ~np.isnan(values)
        values = values[sample][present[sample]] if present[sample].any() else values[present]
        if len(values) == 0:
            return cls(None, 0.0, 1.0, np.zeros(1), False, 0.0)
        values = np.clip(values, -1e150, 1e150)
        distinct, counts = np.unique(values, return_counts=True)
        atoms, continuous = _atoms(distinct, counts)
        typical = values[np.isin(values, atoms) != continuous]
        centre = float(np.median(typical))
        scale = robust_scale(typical) or abs(centre) or 1.0
        step = _resolution(typical) if continuous else 0.0
        return cls(None, centre, scale, atoms, continuous, step / scale)

    @cached_property
    def atoms(self) -> Floats:
        return _standardise(self.point_masses, self.centre, self.scale)

    @property
    def period(self) -> float:
        return self.circle.period if self.circle else 0.0

    @property
    def zero(self) -> float:
        """The column's own zero, in standard units."""
        return -self.centre / self.scale

    @cached_property
    def standard_limits(self) -> Floats:
        return _standardise(np.array(self.limits), self.centre, self.scale)

    def as_seen_in(self, column: pd.Series) -> Column:
        """Described anew from these values, with the same codes and the same wrap."""
        described = Column.of_numbers(self._numbers(column))
        return replace(described, missing_codes=self.missing_codes, circle=self.circle)

    def limits_of(self, normal: Floats, margin: float = RANGE_MARGIN) -> tuple[float, float]:
        """A little beyond its normal values (in standard units), but across no natural bound."""
        if len(normal) == 0:
            return -np.inf, np.inf
        ends = np.array([normal.min(), normal.max()])
        low, high = self.centre + self.scale * ends
        if not self.continuous:
            return float(min(low, self.point_masses[0])), float(max(high, self.point_masses[-1]))
        margins = margin * (high - low) * ~np.isin(ends, self.atoms)
        slack = 1e-9 * self.scale  # for the rounding of standard units
        floor = 0.0 if low >= -slack and not self.circle else -np.inf
        ceiling = next((top for top in CEILINGS if high <= top + slack), np.inf)
        if self.circle or (ceiling > 0 and floor < 0):
            ceiling = np.inf
        return float(max(low - margins[0], floor)), float(min(high + margins[1], ceiling))

    def _numbers(self, column: pd.Series) -> Floats:
        values = _without_codes(as_numbers(column), self.missing_codes)
        return self.circle.unroll(values) if self.circle else values

    def encode(self, column: pd.Series) -> Floats:
        """Standard units, NaN where the value is missing."""
        if self.levels is None:
            return _standardise(self._numbers(column), self.centre, self.scale)
        codes, seen = pd.factorize(column)
        position = {level: k for k, level in enumerate(self.levels)}
        known = [position.get(level, len(self.levels)) for level in seen]
        return np.array([*known, np.nan])[codes]

    def decode_numbers(self, standard: Floats) -> Floats:
        """Back to the column's own units, with point masses exact. NaN for a category."""
        if self.levels is not None:
            return np.full(standard.shape, np.nan)
        values = self.centre + self.scale * standard
        for limit, exact in zip(self.standard_limits, self.limits, strict=True):
            if np.isfinite(exact):  # or a limit of zero could come back as -1e-17
                values[standard == limit] = exact
        for atom, exact in zip(self.atoms, self.point_masses, strict=True):
            values[standard == atom] = exact
        return self.circle.roll(values) if self.circle else values

    def decode(self, standard: Floats) -> np.ndarray:
        if self.levels is None:
            return self.decode_numbers(standard)
        levels = np.fromiter([*self.levels, None], dtype=object)
        return levels[np.clip(np.nan_to_num(standard, nan=np.inf), 0, len(self.levels)).astype(int)]


def describe_table(
    frame: pd.DataFrame,
    names: Sequence[Hashable],
    sample: Ints | slice = slice(None),
    without: Collection[str] = (),
) -> list[Column]:
    """Describe the named columns together, since codes for missing and angles show across them."""
    columns = [Column.describe(frame[name], sample) for name in names]
    numeric = [j for j, column in enumerate(columns) if column.levels is None]
    rows = frame.iloc[sample]
    numbers = [as_numbers(rows[names[j]]).clip(-1e150, 1e150) for j in numeric]
    codes: list[tuple[float, ...]] = [()] * len(numbers)
    if "missing_codes" not in without:
        categories = [c.encode(rows[n]) for c, n in zip(columns, names, strict=True) if c.levels]
        codes = [tuple(found.tolist()) for found in find_missing_codes(numbers, categories)]
    numbers = list(map(_without_codes, numbers, codes))
    circles = [None] * len(numbers) if "angles" in without else find_circles(numbers)
    for j, values, its_codes, circle in zip(numeric, numbers, codes, circles, strict=True):
        if its_codes or circle:
            described = Column.of_numbers(circle.unroll(values) if circle else values)
            columns[j] = replace(described, missing_codes=its_codes, circle=circle)
    return columns


def encode_table(
    columns: Sequence[Column], names: Sequence[Hashable], frame: pd.DataFrame
) -> Floats:
    if (
        all(c.levels is None and c.circle is None for c in columns)
        and (values := plain_numbers(frame, names)) is not None
    ):
        for j, column in enumerate(columns):
            if column.missing_codes:
                values[:, j] = _without_codes(values[:, j], column.missing_codes)
        centres, scales = np.array([(column.centre, column.scale) for column in columns]).T
        return _standardise(values, centres, scales, out=values)
    values = np.empty((len(frame), len(names)))
    groups: dict[int, dict[int, Circle]] = {}
    for j, (column, name) in enumerate(zip(columns, names, strict=True)):
        if column.circle and column.circle.group is not None:
            groups.setdefault(column.circle.group, {})[j] = column.circle
            values[:, j] = _without_codes(as_numbers(frame[name]), column.missing_codes)
        else:
            values[:, j] = column.encode(frame[name])
    for group in groups.values():
        unrolled = unroll_together(values[:, list(group)], list(group.values()))
        for j, angles in zip(group, unrolled.T, strict=True):
            values[:, j] = _standardise(angles, columns[j].centre, columns[j].scale)
    return values


def decode_table(columns: Sequence[Column], standard: Floats, like: pd.DataFrame) -> pd.DataFrame:
    """A labelled table in the columns' own terms. It reuses the memory of `standard`."""
    categories = {}
    for j, column in enumerate(columns):
        if column.levels is None:
            standard[:, j] = column.decode(standard[:, j])
        else:
            categories[j] = column.decode(standard[:, j])
    table = pd.DataFrame(standard, like.index, like.columns, copy=False)
    for j, levels in categories.items():
        table.isetitem(j, pd.Series(levels, like.index, dtype=object).array)
    return table


def numeric_names(names: Sequence[Hashable], columns: Sequence[Column]) -> set[Hashable]:
    return {name for name, column in zip(names, columns, strict=True) if column.levels is None}


def _without_codes(values: Floats, codes: tuple[float, ...]) -> Floats:
    return np.where(np.isin(values, codes), np.nan, values) if codes else values


def _standardise(values: Floats, centre: Any, scale: Any, out: Floats | None = None) -> Floats:
    with np.errstate(over="ignore"):
        out = np.subtract(values, centre, out=out)
        out /= scale
    return out.clip(-LARGEST, LARGEST, out=out)


def _levels(column: pd.Series) -> tuple[Any, ...]:
    levels = column.dropna().unique().tolist()
    if not are_few_levels(len(levels), column.count()):
        raise InputError(
            f"Column {column.name!r} is not numeric and has {len(levels)} different values, so it "
            f"looks like an id or free text. A categorical column has at most {MAX_LEVELS} "
            "values, and they repeat. Leave it out or merge its values."
        )
    return tuple(sorted(levels, key=name_key))


def _atoms(distinct: Floats, counts: Ints) -> tuple[Floats, bool]:
    """The point masses of a numeric column, and whether a continuous part remains."""
    n_rows = counts.sum()
    if len(distinct) == 1:
        return distinct, False
    common = counts >= max(COMMON * n_rows, 5)
    if not common.any():
        return distinct[:0], True

    # Few values in all: the common ones, and the rarer ones that sit among or next to them.
    low, high = distinct[common][[0, -1]]
    near = (distinct >= low - 3 * (high - low)) & (distinct <= high + 3 * (high - low))
    discrete = common | (near & (counts >= max(0.005 * n_rows, 3)))
    if common.sum() > 1:
        steps = (distinct - low) / np.diff(distinct[common]).min()
        discrete |= near & (np.abs(steps - np.round(steps)) < 1e-6)
    else:  # a rare flag or count, or a setting that is seldom changed
        whole = np.isin(distinct - low, (-1, 1, 2)) & (low == round(low))
        discrete |= (whole | (np.abs(distinct - low) <= abs(low) / 2)) & (counts >= 3)
    rest = counts[~discrete].sum()
    if _is_mostly_zero(distinct, common):
        return distinct[common], True
    if discrete.sum() <= MAX_DISCRETE_VALUES and rest < max(0.02 * n_rows, min(20, n_rows / 4)):
        return distinct[discrete], False

    # Several on each side: a stray value off the grid must not make its neighbour look a spike.
    around = sliding_window_view(np.pad(counts, 5), 11)
    neighbours = np.delete(around, 5, axis=1).max(axis=1)
    spikes = common & (counts >= 3 * neighbours)
    return distinct[spikes], bool((~spikes).any())


def _is_mostly_zero(distinct: Floats, common: Mask) -> bool:
    """Whether it is an amount that few rows have, such as the area of a pool."""
    amounts = max(np.sum(distinct > 0), np.sum(distinct < 0))
    return distinct[common].tolist() == [0] and bool(amounts >= FEWEST_AMOUNTS)


def _resolution(values: Floats) -> float:
    distinct, counts = np.unique(values, return_counts=True)
    repeated = counts > 1
    if repeated.sum() > 1 and counts[repeated].sum() > len(values) / 2:
        # Rounded: a few values off the grid must not hide its step.
        return float(np.quantile(np.diff(distinct[repeated]), 0.1, method="nearest"))
    return float(np.diff(distinct).min()) if len(distinct) > 1 else 0.0
