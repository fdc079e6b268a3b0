"""scikit-learn's `GradientBoostingRegressor` at its defaults, compiled for many small fits.

The splits are exact, as there. Each input is sorted once, and one pass over it finds the best
split of every node of a level.
"""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from cali.arrays import Floats

Indices = NDArray[np.unsignedinteger]  # numba checks signed ones for wrapping round

N_TREES, DEPTH, RATE = 100, 3, 0.1
N_LEAVES = 2**DEPTH


def boosted_predictions(inputs: Floats, target: Floats, queries: Floats) -> Floats:
    """Fit to `inputs` (rows × features) and `target`, and predict for the rows of `queries`."""
    order = np.ascontiguousarray(np.argsort(inputs.T, axis=1, kind="stable"))
    columns = np.ascontiguousarray(np.concatenate([inputs, queries]).T)
    ordered = np.take_along_axis(columns, order, axis=1)
    return _boost(columns, ordered, order.astype(np.uint32), np.ascontiguousarray(target))


@njit(cache=True, error_model="numpy")
def _boost(columns: Floats, ordered: Floats, order: Indices, target: Floats) -> Floats:
    """`columns` holds the training rows and then the queries, which descend the trees together."""
    n_train, n_all = len(target), columns.shape[1]
    fitted, residuals = np.full(n_all, target.mean()), np.empty(n_train)
    for _ in range(N_TREES):
        for row in range(n_train):
            residuals[row] = target[row] - fitted[row]
        nodes = np.zeros(n_all, np.uint8)
        for _ in range(DEPTH):
            features, thresholds = _best_splits(ordered, order, residuals, nodes)
            for row in range(n_all):
                node = nodes[row]
                nodes[row] = 2 * node + (columns[features[node], row] > thresholds[node])
        sums, counts = _totals(residuals, nodes)
        for row in range(n_all):
            fitted[row] += RATE * sums[nodes[row]] / counts[nodes[row]]
    return fitted[n_train:]


@njit(cache=True, error_model="numpy")
def _best_splits(
    ordered: Floats, order: Indices, residuals: Floats, nodes: Indices
) -> tuple[Indices, Floats]:
    """The split that lowers each node's squared error most. Without one, all its rows go left."""
    sums, counts = _totals(residuals, nodes)
    features, thresholds = np.zeros(N_LEAVES, np.uint64), np.full(N_LEAVES, np.inf)
    gains = np.zeros(N_LEAVES)
    for feature in range(len(order)):
        left_sums, left_counts = np.zeros(N_LEAVES), np.zeros(N_LEAVES)
        previous = np.full(N_LEAVES, np.inf)
        for rank in range(order.shape[1]):
            row, value = order[feature, rank], ordered[feature, rank]
            node = nodes[row]
            n_left = left_counts[node]
            excess = left_sums[node] * counts[node] - sums[node] * n_left
            balance = n_left * (counts[node] - n_left)
            if excess * excess > gains[node] * balance and value > previous[node]:
                gains[node], features[node] = excess * excess / balance, feature
                middle = (previous[node] + value) / 2  # may round up to `value`
                thresholds[node] = middle if middle < value else previous[node]
            left_sums[node] += residuals[row]
            left_counts[node] = n_left + 1
            previous[node] = value
    return features, thresholds


@njit(cache=True)
def _totals(residuals: Floats, nodes: Indices) -> tuple[Floats, Floats]:
    sums, counts = np.zeros(N_LEAVES), np.zeros(N_LEAVES)
    for row in range(len(residuals)):
        sums[nodes[row]] += residuals[row]
        counts[nodes[row]] += 1
    return sums, counts
