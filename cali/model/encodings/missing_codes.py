"""Recognising the numbers that stand for "missing", such as -200, 9999 or a far pile of zeros."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from cali.arrays import Floats, Mask
from cali.model.robust import median, quantiles, robust_scale

FEWEST_CODED_CELLS = 3  # a lone code is left to be found as an error
FEWEST_OTHERS = 10
# Zeros are also what a faulty entry leaves behind, so only a pile of them counts.
FEWEST_ZEROS, ZERO_SHARES = 10, (0.025, 0.5)
# Robust standard deviations from the median, from which zeros are gaps, and from which they may be.
ZERO_DISTANCE, DOUBTFUL_DISTANCE = 3.5, 2.5
LIMITS = (-(2.0**31), -(2.0**15), -999.25, 2.0**15 - 1, 2.0**16 - 1, 2.0**31 - 1, 2.0**32 - 1)
_CODE = re.compile(r"-?(9{2,}(\.9+)?|8{3,}|7{3,})|-[1-9]0*")


def find_missing_codes(numbers: Sequence[Floats], categories: Sequence[Floats]) -> list[Floats]:
    """The codes of each of the `numbers`. `categories` hold positions of levels, as witnesses."""
    codes = [_repeated_codes(values) for values in numbers]
    # A file has one convention: a code of one column also holds where it is rare, or yet to come.
    shared = np.unique(np.concatenate([[], *codes]))
    rests = [np.where(np.isin(values, shared), np.nan, values) for values in numbers]
    for j, rest in enumerate(rests):
        codes[j] = np.union1d(codes[j], [code for code in shared if _stands_apart(code, rest)])
        rests[j] = np.where(np.isin(numbers[j], codes[j]), np.nan, numbers[j])

    for j in lost_zeros(rests, categories, ZERO_DISTANCE):
        codes[j] = np.union1d(codes[j], [0.0])
    return codes


def lost_zeros(
    numbers: Sequence[Floats], categories: Sequence[Floats], distance: float
) -> list[int]:
    """The `numbers` with an unexplained pile of zeros, this far from their other values."""
    lost = []
    for j, values in enumerate(numbers):
        if _has_far_zeros(values, distance):
            present = ~np.isnan(values)
            others = (fifths(_without_zeros(x)[present]) for k, x in enumerate(numbers) if k != j)
            witnesses = [*others, *(levels[present] for levels in categories)]
            # A machine that is off shows in other columns too; a reading that was lost does not.
            if not any(_differs(groups, values[present] == 0) for groups in witnesses):
                lost.append(j)
    return lost


def stuck_cells(values: Floats, atoms: Sequence[Floats]) -> Mask:
    """Where a continuous column (with these `atoms`) rests on a value outside its usual range,
    and no other column shows it."""
    stuck = np.zeros(values.shape, bool)
    for j, z in enumerate(values.T):
        rest = z[~np.isin(z, atoms[j])] if len(atoms[j]) else z[:0]
        for atom in atoms[j]:
            if np.mean(z == atom) <= 0.25 and _stands_apart(atom, rest, signed=False):
                others = (fifths(x) for k, x in enumerate(values.T) if k != j)
                stuck[:, j] |= (z == atom) & (not any(_differs(x, z == atom) for x in others))
    return stuck


def _repeated_codes(values: Floats) -> Floats:
    distinct, counts = np.unique(values[~np.isnan(values)], return_counts=True)
    repeated = distinct[counts >= FEWEST_CODED_CELLS].tolist()
    ends = {*repeated[:3], *repeated[-3:]}
    codes = [v for v in sorted(ends) if v in LIMITS or _CODE.fullmatch(f"{v:.12g}")]
    # One code must not hide another, nor an ordinary value that looks like one count as a code.
    while True:
        rest = values[~np.isin(values, codes)]
        apart = [code for code in codes if _stands_apart(code, rest)]
        if apart == codes:
            return np.array(codes)
        codes = apart


def _stands_apart(code: float, values: Floats, signed: bool = True) -> bool:
    rest = values[~np.isnan(values)]
    distinct = np.unique(rest)
    if len(rest) < FEWEST_OTHERS or len(distinct) < 2:
        return False
    low, high = quantiles(rest, [0.002, 0.998])
    gap = max(low - code, code - high)
    if gap <= 2 * np.diff(distinct).min():  # the next step of a scale such as -1, 0, 1
        return False
    if signed and code < 0 <= low:
        return bool(gap > 0.5 * (quantiles(rest, [0.05])[0] - low))
    return bool(gap > 0.5 * (high - low))


def _has_far_zeros(values: Floats, distance: float) -> bool:
    present = values[~np.isnan(values)]
    rest = present[present != 0]
    n_zeros, (least, most) = len(present) - len(rest), ZERO_SHARES
    if not max(FEWEST_ZEROS, least * len(present)) <= n_zeros <= most * len(present):
        return False
    middle = median(rest)
    if len(np.unique(rest)) < FEWEST_OTHERS or abs(middle) < distance * robust_scale(rest):
        return False
    return bool(np.mean(rest / middle < 0.2) < 0.005)


def _without_zeros(values: Floats) -> Floats:
    """Readings are often lost together, so another's zeros are no witness, unless it is a flag."""
    is_reading = len(np.unique(values[~np.isnan(values)])) >= FEWEST_OTHERS
    return np.where(is_reading & (values == 0), np.nan, values)


def fifths(values: Floats) -> Floats:
    known = ~np.isnan(values)
    if not known.any():
        return values
    edges = quantiles(values[known], [0.2, 0.4, 0.6, 0.8])
    # Both sides, so that a value with many ties is a group of its own.
    groups = np.searchsorted(edges, values, "left") + np.searchsorted(edges, values, "right")
    return np.where(known, groups, np.nan)


def _differs(groups: Floats, chosen: Mask) -> bool:
    """Whether the chosen rows fall into quite other groups than the rest."""
    known = ~np.isnan(groups)
    sides = [groups[known & side].astype(int) for side in (chosen, ~chosen)]
    if (fewest := min(map(len, sides))) < FEWEST_ZEROS:
        return False
    size = int(groups[known].max()) + 1
    inside, outside = (np.bincount(side, minlength=size) / len(side) for side in sides)
    by_chance = np.sqrt(outside / fewest).sum() / 2
    return bool(np.abs(inside - outside).sum() / 2 > 0.4 + by_chance)
