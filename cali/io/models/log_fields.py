"""The tables, indices and limits of a saved CALITime, each checked as it is read."""

import numpy as np

from cali.arrays import Floats, Ints
from cali.io.models.archive import Record

NO_LIMIT = -1.0  # stands for infinity, which the format does not hold


def read_table(record: Record, dtype: np.dtype, **highest: int) -> np.ndarray:
    """A record array, whose whole-number fields run from 0 to the `highest`."""
    columns: list[np.ndarray] = []
    for name in dtype.names or ():
        length = len(columns[0]) if columns else None
        whole = name in highest
        columns.append(
            read_indices(record, name, highest[name], length)
            if whole
            else record.array(name, length)
        )
    return np.array(list(zip(*columns, strict=True)), dtype)


def read_indices(record: Record, key: str, highest: int, *shape: int | None) -> Ints:
    values = record.array(key, *shape)
    record.check(
        ((values >= 0) & (values <= highest) & (values % 1 == 0)).all(), key, "is out of range"
    )
    return values.astype(np.int64)


def finite(limits: Floats) -> Floats:
    return np.where(np.isinf(limits), NO_LIMIT, limits)


def read_limits(record: Record, key: str, *shape: int | None) -> Floats:
    limits = record.array(key, *shape)
    record.check(((limits > 0) | (limits == NO_LIMIT)).all(), key, "is out of range")
    return np.where(limits == NO_LIMIT, np.inf, limits)
