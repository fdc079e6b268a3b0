"""Which rows of several exports are one observation, and which contradict one another."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from cali.arrays import Floats, Ints, Mask
from cali.inputs.text.kinds import TextColumn
from cali.inputs.text.numbers import as_mask
from cali.io.tables.cells import Cells
from cali.io.tables.options import ReadOptions

NEARLY_ALL = 0.98


@dataclass(frozen=True)
class Overlaps:
    """Rows are positions in the stacked exports.

    Attributes
    ----------
    leaders : array
        For each row, the first that is the same observation.
    copies : dict
        For each column, the rows that have a value in it and are one observation with another.
    disputed : array
        The rows that are kept although an earlier export has other values for their time.
    example : tuple or None
        Two rows that disagree, and a column in which they do.
    """

    leaders: Ints
    copies: dict[str, Ints]
    disputed: Ints
    example: tuple[int, int, str] | None = None


def find_overlaps(
    stack: Cells,
    exports: Ints,
    times: Ints | None,
    axes: Collection[str],
    series: str | None,
    options: ReadOptions,
) -> Overlaps:
    """`exports` numbers each row's export, and `times` its time, which is in the columns `axes`."""
    leaders, none = np.arange(len(exports)), np.zeros(0, np.int64)
    if times is not None and not _in_several(times, exports).any():
        return Overlaps(leaders, {}, none)
    codes, labels, counters = {}, [], {}
    for j, name in enumerate(stack.names):
        if name not in axes:
            codes[name], numbers = _coded(
                TextColumn(name, stack.column(j), options.missing), options
            )
            if times is not None and (name in stack.origin.counters or _counts(numbers, exports)):
                counters[name] = codes.pop(name)  # each export may count from its own start
            elif not (numbers % 1 > 0).any():
                labels.append(name)
    if not codes:
        codes, counters = counters, {}
    contents = _groups(leaders * 0, *codes.values())
    if times is not None:
        keys = _keys(
            times, exports, {name: codes[name] for name in labels}, codes.get(series or "")
        )
    elif _n_distinct(exports, contents) == len(exports):
        keys = contents
    else:  # rows repeat by chance, so that equal ones need not be the same observation
        return Overlaps(leaders, {}, none)
    rows = np.flatnonzero(_in_several(keys, exports))
    if not len(rows):
        return Overlaps(leaders, {}, none)
    keys, exports, contents = keys[rows], exports[rows], contents[rows]
    values = pd.DataFrame({name: its[rows] for name, its in codes.items()}, index=range(len(rows)))
    by_key = values.where(values > 0).groupby(keys)
    differs = by_key.transform("max") > by_key.transform("min")
    repeats_itself = pd.Series(_turns(keys, exports)).groupby(keys).transform("max").to_numpy() > 0
    is_one = ~differs.any(axis=1).to_numpy() & ~repeats_itself
    same = _groups(keys, np.where(is_one, -1, contents), _turns(keys, exports, contents))
    leaders[rows] = rows[np.unique(same, return_index=True)[1][same]]
    is_copy, is_kept = np.bincount(same)[same] > 1, leaders[rows] == rows
    copies = {name: rows[is_copy & (its[rows] > 0)] for name, its in (codes | counters).items()}
    first = pd.Series(np.arange(len(rows))).groupby(keys).transform("min").to_numpy()
    against_first = (values.to_numpy() != values.to_numpy()[first]) & differs.to_numpy()
    disputed = np.flatnonzero(is_kept & (exports != exports[first]) & against_first.any(axis=1))
    if not len(disputed):
        return Overlaps(leaders, copies, none)
    k = disputed[0]
    example = int(rows[first[k]]), int(rows[k]), str(values.columns[against_first[k].argmax()])
    return Overlaps(leaders, copies, rows[disputed], example)


def _keys(times: Ints, exports: Ints, labels: dict[str, Ints], series: Ints | None) -> Ints:
    """The time, with the machine or the tag where rows of one time stand for different things."""
    n_exports = _n_distinct(exports)
    of_export = [it for it in labels.values() if it.all() and _n_distinct(exports, it) == n_exports]
    keys = _groups(times, *of_export, *([] if series is None else [series]))
    few = [it for it in labels.values() if _n_distinct(it) <= len(times) / 2]
    while few and (known := _n_distinct(exports, keys)) < NEARLY_ALL * len(keys):
        gains = [_n_distinct(exports, keys, it) for it in few]
        if max(gains) < 1.2 * known:
            break
        best = [it for it, gain in zip(few, gains, strict=True) if gain >= NEARLY_ALL * max(gains)]
        keys = _groups(keys, min(best, key=_n_distinct))
    return keys


def _coded(column: TextColumn, options: ReadOptions) -> tuple[Ints, Floats]:
    """Equal codes for equal values, such as 1.5 and 1.50, and 0 for gaps; and the numbers."""
    coded = pc.utf8_trim_whitespace(column.text).combine_chunks().dictionary_encode()
    words = coded.indices.fill_null(-1).to_numpy() + 1
    if not column.n_present or not column.may_hold_numbers():
        return words, np.full(len(words), np.nan)
    numbers = column.read_numbers(options.decimal).values
    is_exact = np.abs(numbers) < 2**53
    is_bare = pc.match_substring_regex(column.text, r"^[-+\d.,eE\s]+$")
    by_value = is_exact & as_mask(is_bare)
    return np.where(by_value, pd.factorize(numbers)[0] + words.max() + 1, words), numbers


def _counts(numbers: Floats, exports: Ints) -> bool:
    steps = np.diff(numbers)[np.diff(exports) == 0]
    return len(steps) >= 10 and bool((steps == 1).mean() > NEARLY_ALL)


def _groups(*keys: Ints) -> Ints:
    groups = pd.factorize(keys[0])[0]
    for key in keys[1:]:
        groups = pd.factorize(groups * (int(key.max()) + 2) + key + 1)[0]
    return groups


def _n_distinct(*keys: Ints) -> int:
    return int(_groups(*keys).max()) + 1


def _turns(*keys: Ints) -> Ints:
    """How many earlier rows have the same keys."""
    groups = _groups(*keys)
    return pd.Series(groups).groupby(groups).cumcount().to_numpy()


def _in_several(keys: Ints, exports: Ints) -> Mask:
    by_key = pd.Series(exports).groupby(keys)
    return (by_key.transform("min") != by_key.transform("max")).to_numpy()
