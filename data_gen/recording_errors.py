"""Ways to record a value of a real column wrongly."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Column = NDArray[np.float64]

SWAP_SDS = 2.0
OFFSET_SDS = (2.0, 4.0)
MOST_DECIMALS = 6


@dataclass(frozen=True)
class RecordingError:
    """Which values of a clean column it can change, and what it writes in a given row."""

    possible: Callable[[Column], NDArray[np.bool_]]
    draw: Callable[[Column, int, np.random.Generator], float]


def _varies(column: Column) -> NDArray[np.bool_]:
    return np.full(len(column), np.ptp(column) > 0)


def _has_a_far_value(column: Column) -> NDArray[np.bool_]:
    farthest = np.maximum(column - column.min(), column.max() - column)
    return _varies(column) & (farthest >= SWAP_SDS * column.std(ddof=1))


def _is_not_zero(column: Column) -> NDArray[np.bool_]:
    return np.not_equal(column, 0)


def _swap(column: Column, row: int, rng: np.random.Generator) -> float:
    far = np.abs(column - column[row]) >= SWAP_SDS * column.std(ddof=1)
    return float(rng.choice(column[far]))


def _offset(column: Column, row: int, rng: np.random.Generator) -> float:
    size = rng.uniform(*OFFSET_SDS) * column.std(ddof=1)
    # Extra digits would give the cell away, so the shift is rounded up to the column's last one.
    for decimals in range(MOST_DECIMALS + 1):
        if np.array_equal(column, column.round(decimals)):
            size = np.ceil(size * 10**decimals) / 10**decimals
            return float(np.round(column[row] + rng.choice([-1, 1]) * size, decimals))
    return float(column[row] + rng.choice([-1, 1]) * size)


def _slip_decimal_point(column: Column, row: int, rng: np.random.Generator) -> float:
    return float(column[row] * 10 if rng.random() < 0.5 else column[row] / 10)


def _zero(column: Column, row: int, rng: np.random.Generator) -> float:
    return 0.0


RECORDING_ERRORS = {
    "swap": RecordingError(_has_a_far_value, _swap),
    "offset": RecordingError(_varies, _offset),
    "decimal": RecordingError(_is_not_zero, _slip_decimal_point),
    "zero": RecordingError(_is_not_zero, _zero),
}
