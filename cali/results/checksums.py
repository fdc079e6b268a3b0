"""Hashes of recorded values, by which a verdict knows its cells again."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from pandas.api import types


def cell_hashes(column: pd.Series) -> np.ndarray:
    """Alike for every type that can hold the value; 0 for a gap."""
    if types.is_numeric_dtype(column.dtype) and not types.is_bool_dtype(column.dtype):
        numbers = column.to_numpy(dtype=float, na_value=np.nan)
        # Readers differ in the last bit of a decimal number, but not in a whole one.
        with np.errstate(over="ignore"):
            numbers = np.where(numbers % 1 == 0, numbers, numbers.astype(np.float32)) + 0.0
        return np.where(np.isnan(numbers), np.uint64(0), pd.util.hash_array(numbers))
    codes, levels = pd.factorize(column)
    texts = np.array([str(level).strip() for level in levels], dtype=object)
    return np.append(pd.util.hash_array(texts), np.uint64(0))[codes]


def row_hashes(columns: Iterable[pd.Series], n_rows: int) -> np.ndarray:
    hashes = np.zeros(n_rows, np.uint64)
    for column in columns:
        hashes = pd.util.hash_array(hashes) + cell_hashes(column)
    return hashes


def checksum(readings: pd.Series) -> str:
    return as_checksum(int(cell_hashes(readings).sum()))


def as_checksum(hash_sum: int) -> str:
    """It starts with a letter, so that a spreadsheet keeps it as it is."""
    return f"k{hash_sum % 2**32:08x}"
