"""The slips that people make when they enter a number or a word."""

from collections.abc import Callable
from itertools import cycle
from string import ascii_lowercase

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pandas.api import types

Numbers = NDArray[np.float64]

FEWEST_VALUES = 11  # a column with fewer is a category in all but type
LEAST_SDS = 2.0
SHORTEST_WORD, FEWEST_USES = 5, 20
TYPO = "typo"


def _another_row(values: Numbers, rng: np.random.Generator) -> Numbers:
    return rng.choice(values[~np.isnan(values)], len(values))


def _scaled(values: Numbers, rng: np.random.Generator) -> Numbers:
    scaled = values * rng.choice([10, 100, 0.1], len(values))
    return np.array([float(f"{value:.14g}") for value in scaled])


def _negated(values: Numbers, rng: np.random.Generator) -> Numbers:
    return -values


def _transposed(values: Numbers, rng: np.random.Generator) -> Numbers:
    return np.array([_with_leading_digits_swapped(value) for value in values])


def _with_leading_digits_swapped(value: float) -> float:
    text = list(np.format_float_positional(value, trim="-"))
    digits = [k for k, letter in enumerate(text) if letter.isdigit()]
    while digits and text[digits[0]] == "0":
        digits.pop(0)
    if len(digits) < 2:
        return value
    text[digits[0]], text[digits[1]] = text[digits[1]], text[digits[0]]
    return float("".join(text))


NUMERIC_SLIPS: dict[str, Callable[[Numbers, np.random.Generator], Numbers]] = {
    "another_row": _another_row,
    "scale": _scaled,
    "sign": _negated,
    "digits": _transposed,
}
UNDOABLE_SLIPS = ("scale", "sign", "digits")  # the truth can be read off these


def plant_slips(
    clean: pd.DataFrame, share: float, rng: np.random.Generator
) -> tuple[pd.DataFrame, NDArray[np.object_]]:
    """The table with one slip in this share of its rows, and each cell's slip, or "".

    The kinds take turns, and one that has no place left is passed over.
    """
    offers = {name: _numeric_offers(clean, slip, rng) for name, slip in NUMERIC_SLIPS.items()}
    offers[TYPO] = _typo_offers(clean, rng)
    dirty, slips = clean.copy(), np.full(clean.shape, "", dtype=object)
    free, n_left = np.ones(len(clean), bool), round(share * len(clean))
    for name in cycle(list(offers)):
        if not (n_left and offers):
            break
        rows = {j: its.index[free[its.index]] for j, its in offers.get(name, {}).items()}
        columns = [j for j, its in rows.items() if len(its)]
        if not columns:
            offers.pop(name, None)
            continue
        j = int(rng.choice(columns))
        row = int(rng.choice(rows[j]))
        dirty.iat[row, j], slips[row, j] = offers[name][j][row], name
        free[row], n_left = False, n_left - 1
    return dirty, slips


def _numeric_offers(
    clean: pd.DataFrame,
    slip: Callable[[Numbers, np.random.Generator], Numbers],
    rng: np.random.Generator,
) -> dict[int, pd.Series]:
    """For each column that can take the slip, what it would write, by row."""
    offers = {}
    for j, (_, column) in enumerate(clean.items()):
        if _is_measured(column):
            values = column.to_numpy(dtype=float)
            slipped = slip(values, rng)
            shows = np.abs(slipped - values) > LEAST_SDS * column.std()
            if (column.dropna() % 1 == 0).all():
                shows &= slipped % 1 == 0
            offers[j] = pd.Series(slipped)[shows].astype(column.dtype)
    return offers


def _is_measured(column: pd.Series) -> bool:
    if not types.is_numeric_dtype(column) or column.nunique() < FEWEST_VALUES:
        return False
    name, present = str(column.name), column.dropna()
    named_id = name.lower() == "id" or name.lower().endswith(("_id", ".id")) or name.endswith("ID")
    rises = (present % 1 == 0).all() and (present.diff().dropna() > 0).mean() > 0.99
    return not (named_id or rises)


def _typo_offers(clean: pd.DataFrame, rng: np.random.Generator) -> dict[int, pd.Series]:
    offers = {}
    for j, (_, column) in enumerate(clean.items()):
        if types.infer_dtype(column) == "string":
            counts = column.value_counts()
            common = counts.index[counts >= FEWEST_USES]
            words = [word for word in common if sum(map(str.isalpha, word)) >= SHORTEST_WORD]
            rows = np.flatnonzero(column.isin(words))
            typed = pd.Series([_mistyped(word, rng) for word in column.iloc[rows]], rows, object)
            offers[j] = typed[~typed.isin(counts.index)]
    return offers


def _mistyped(word: str, rng: np.random.Generator) -> str:
    """With a letter dropped, doubled or replaced."""
    at = int(rng.choice([k for k, letter in enumerate(word) if letter.isalpha()]))
    letters = ["", 2 * word[at], ascii_lowercase[rng.integers(len(ascii_lowercase))]]
    return word[:at] + letters[rng.integers(len(letters))] + word[at + 1 :]
