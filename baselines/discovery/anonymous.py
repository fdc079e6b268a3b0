"""Hiding the order of the columns from a graph search."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray


def search_shuffled(
    search: Callable[[NDArray[np.float64]], NDArray[np.bool_]],
    values: NDArray[np.float64],
    rng: np.random.Generator,
) -> NDArray[np.bool_]:
    """Search the columns in a random order, which settles ties. Constant ones get no edges."""
    varying = rng.permutation(np.flatnonzero(np.ptp(values, axis=0) > 0))
    adjacency = np.zeros((values.shape[1],) * 2, dtype=bool)
    if len(varying) > 1:
        adjacency[np.ix_(varying, varying)] = search(values[:, varying])
    return adjacency
