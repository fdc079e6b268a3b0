"""One column that settles another, such as the town of each postcode: tables of counts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cali.arrays import Ints, Mask
from cali.slips.edits import FAINTLY_NEAR, similarity

MOST_BROKEN = 0.05  # of the rows that a guess of the commonest level would get wrong
FEWEST_TELLING = 10  # such rows
USUAL = 0.03  # of its group's rows; a second level that fills this many is no error
PRIOR_EXCEPTIONS = 0.05
MOST_DETERMINANTS = 6
SCREENED_ROWS = 5000


@dataclass(frozen=True)
class Dependency:
    """Columns and levels are known by their positions.

    Attributes
    ----------
    settled, support : array, the determinant's levels
        The dependent's level, or -1; and the number of fitted rows that had it.
    exceptions : array, pairs × 2
        Other levels of the two that go together too often to be errors.
    exceptional : float
        The chance that a row which breaks it is yet another such exception.
    """

    determinant: int
    dependent: int
    settled: Ints
    support: Ints
    exceptions: Ints
    exceptional: float

    def verdicts(self, causes: Ints, effects: Ints) -> tuple[Mask, Mask]:
        """The rows in which it is broken, and in which it holds. A negative code is a gap, and
        one past the levels is a new word."""
        known = (causes >= 0) & (causes < len(self.settled))
        settled = np.where(known, self.settled[np.where(known, causes, 0)], -1)
        checked = (settled >= 0) & (effects >= 0)
        broken = checked & (effects != settled)
        if len(self.exceptions):
            keys = (causes[broken] << 32) + effects[broken]
            broken[broken] = ~np.isin(keys, self.exceptions @ [1 << 32, 1])
        return broken, checked & (effects == settled)


def find_dependencies(
    codes: Sequence[Ints], levels: Sequence[Sequence[Any]], real: Sequence[Sequence[int]]
) -> list[Dependency]:
    """Of each column, the few determinants that vouch for most of its rows.

    `real` are each column's rare levels that are known to be no errors.
    """
    found, step = [], len(codes[0]) // SCREENED_ROWS + 1 if codes else 1
    for b, effects in enumerate(codes):
        its = [
            dependency
            for a, causes in enumerate(codes)
            if a != b
            and _may_settle(causes[::step], effects[::step])
            and (dependency := _dependency(a, b, causes, effects, levels[a], levels[b], real[b]))
        ]
        its.sort(key=lambda it: it.exceptional - np.maximum(it.support - 1, 0).sum() / len(effects))
        found += its[:MOST_DETERMINANTS]
    return found


def _pairs(causes: Ints, effects: Ints) -> tuple[Ints, Ints, Ints, Mask]:
    """The pairs of levels that occur, their counts, and which is the commonest of its group."""
    both, width = (causes >= 0) & (effects >= 0), int(effects.max(initial=0)) + 1
    keys, counts = np.unique(causes[both] * width + effects[both], return_counts=True)
    order = np.lexsort((-counts, keys // width))
    a, b = np.divmod(keys[order], width)
    return a, b, counts[order], np.diff(a, prepend=-1) > 0


def _may_settle(causes: Ints, effects: Ints) -> bool:
    _, _, counts, first = _pairs(causes, effects)
    return bool(counts[~first].sum() <= 0.25 * (counts.sum() - first.sum()))


def _dependency(
    determinant: int,
    dependent: int,
    causes: Ints,
    effects: Ints,
    cause_levels: Sequence[Any],
    levels: Sequence[Any],
    real: Sequence[int],
) -> Dependency | None:
    a, b, counts, first = _pairs(causes, effects)
    groups = np.cumsum(first) - 1
    top, support = b[first][groups], counts[first][groups]
    sizes = np.bincount(groups, counts)[groups]
    clear = (support >= 2) & (2 * support > sizes)
    # A word that leads no group, beside one that it resembles, is misspelt and breaks nothing.
    strays = np.flatnonzero(~first & clear & ~np.isin(b, [*b[first & clear], *real]))
    if (counts[~first].sum() - counts[strays].sum()) > MOST_BROKEN * counts.sum():
        return None
    misspelt = np.zeros(len(a), bool)
    misspelt[strays] = [is_misspelling(levels[b[k]], levels[top[k]]) for k in strays.tolist()]
    others = ~first & ~misspelt
    # Each group's first row only names its level, and tests nothing.
    tested = np.bincount(np.where(misspelt, top, b), counts - first)
    telling = tested.sum() - tested.max(initial=0)
    if telling < FEWEST_TELLING or counts[others].sum() > MOST_BROKEN * telling:
        return None
    usual = others & (((counts >= 2) & (counts >= USUAL * sizes)) | np.isin(b, real))
    n_split = usual.sum() + (others & ~usual & ~clear).sum() / 2
    exceptional = (n_split + PRIOR_EXCEPTIONS) / (n_split + (others & ~usual & clear).sum() + 1)
    settled, supports = np.full(len(cause_levels), -1), np.zeros(len(cause_levels), np.int64)
    settled[a[first & clear]], supports[a[first & clear]] = b[first & clear], counts[first & clear]
    exceptions = np.column_stack([a[usual], b[usual]])
    return Dependency(determinant, dependent, settled, supports, exceptions, float(exceptional))


def is_misspelling(word: Any, usual: Any) -> bool:
    """For a word that is no level in its own right. Digits that differ make another number."""
    numbered = "".join(filter(str.isalpha, str(word))) == "".join(filter(str.isalpha, str(usual)))
    if numbered and "".join(str(word).split()) != "".join(str(usual).split()):
        return False
    text, other = str(word), str(usual)
    in_place = len(text) == len(other) and other.isdigit() and any(map(str.isdigit, text))
    return in_place or similarity(word, usual) >= FAINTLY_NEAR
