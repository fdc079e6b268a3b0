"""The density of rows under a mixture of Student components: whole, less a cell, and cell by cell.

A gap is marginalised by factoring the covariances without it. The factors are kept from one row
to the next, so rows should come sorted by their gaps.
"""

import math

from cali.arrays import Floats, Ints
from cali.compiled import inner, kernel

FREEDOM = 6.0
SLIGHT = 1e-300
LOG_WEIGHT, MEAN, SCALE = range(3)


@inner
def _invert_root(covariance: Floats, present: Ints, size: int, root: Floats) -> None:
    """The inverse Cholesky factor of the present part, and below it the precision's diagonal."""
    for i in range(size):
        for j in range(i + 1):
            total = covariance[present[i], present[j]]
            for m in range(j):
                total -= root[i, m] * root[j, m]
            root[i, j] = math.sqrt(max(total, 1e-12)) if i == j else total / root[j, j]
    last = len(root) - 1
    for i in range(size):
        pivot, root[last, i] = 1 / root[i, i], 0.0
        for j in range(i):
            total = 0.0
            for m in range(j, i):
                total += root[i, m] * root[m, j]
            root[i, j] = -total * pivot
        root[i, i] = pivot
        for j in range(i + 1):
            root[last, j] += root[i, j] * root[i, j]


@inner
def _log_student(constants: Floats, size: int, distance: float) -> float:
    return constants[size] - (FREEDOM + size) / 2 * math.log(1 + distance * (1 / FREEDOM))


@inner
def _gather(sums: Floats, at: int, term: float) -> None:
    """Add exp(term) to a sum that is kept as a log offset and a multiple of it."""
    gap = term - sums[at, 0]
    if gap > 0:
        sums[at, 0], sums[at, 1] = term, 1 + sums[at, 1] * math.exp(-gap)
    elif gap > -14:
        sums[at, 1] += math.exp(gap)


@kernel
def judge_rows(
    mixture: tuple[Floats, Floats, Floats, Floats, Floats],
    layout: tuple[Ints, Ints],
    values: Floats,
    targets: Ints,
    scratch: tuple[Floats, Floats, Floats, Floats, Ints],
    out: Floats,
    parts: Floats,
    depth: int,
) -> None:
    """Fill `out` (rows × 1 + 2 columns) with log densities.

    They are that of the row; from depth 1, of the row without each cell; and from depth 2, of the
    row up to each cell. If there are `targets`, `parts` (rows × components × 3) gets each
    component's weight without that cell, and its law for the cell.

    `slots` gives each column's place among the numbers, or -1 for classes, whose first log
    probability is at `starts`.
    """
    log_weights, means, covariances, log_shares, constants = mixture
    slots, starts = layout
    roots, logs, work, sums, present = scratch
    n_columns, last, size = values.shape[1], roots.shape[1] - 1, 0
    for i in range(len(values)):
        stale = i == 0
        for j in range(n_columns if i else 0):
            stale = stale or math.isnan(values[i, j]) != math.isnan(values[i - 1, j])
        if stale:
            size = 0
            for j in range(n_columns):
                if slots[j] >= 0 and not math.isnan(values[i, j]):
                    present[size] = slots[j]
                    size += 1
            for k in range(len(log_weights)):
                _invert_root(covariances[k], present, size, roots[k])
                for m in range(size):
                    logs[k, 0, m] = math.log(roots[k, m, m])
                    logs[k, 1, m] = math.log(roots[k, last, m]) / 2
        m = 0
        for j in range(n_columns):
            if slots[j] >= 0 and not math.isnan(values[i, j]):
                work[0, m] = values[i, j]
                m += 1
        for at in range(len(sums)):
            sums[at, 0], sums[at, 1] = -1e300, SLIGHT

        for k in range(len(log_weights)):
            for m in range(size):
                work[1, m], work[2, m] = work[0, m] - means[k, present[m]], 0.0
            height, distance, m = log_weights[k], 0.0, 0
            for j in range(n_columns):
                if not math.isnan(values[i, j]):
                    if slots[j] < 0:
                        height += log_shares[k, starts[j] + int(values[i, j])]
                    else:
                        white = 0.0
                        for n in range(m + 1):
                            white += roots[k, m, n] * work[1, n]
                        for n in range(m + 1):
                            work[2, n] += roots[k, m, n] * white
                        height, distance, m = height + logs[k, 0, m], distance + white**2, m + 1
                if depth > 1:
                    _gather(sums, 1 + n_columns + j, height + _log_student(constants, m, distance))
            whole = height + _log_student(constants, size, distance)
            _gather(sums, 0, whole)

            m = 0
            for j in range(n_columns if depth else 0):
                term, mean, scale = whole, 0.0, 0.0
                if not math.isnan(values[i, j]):
                    if slots[j] < 0:
                        term -= log_shares[k, starts[j] + int(values[i, j])]
                    else:
                        shift = work[2, m] / roots[k, last, m]
                        rest = max(distance - shift * work[2, m], 0.0)
                        term = height - logs[k, 1, m] + _log_student(constants, size - 1, rest)
                        mean = work[0, m] - shift
                        scale = (FREEDOM + rest) / (FREEDOM + size - 1) / roots[k, last, m]
                        m += 1
                _gather(sums, 1 + j, term)
                if len(targets) and targets[i] == j:
                    parts[i, k, LOG_WEIGHT], parts[i, k, MEAN] = term, mean
                    parts[i, k, SCALE] = math.sqrt(scale)
        for at in range(1 + depth * n_columns):
            out[i, at] = sums[at, 0] + math.log(sums[at, 1])
