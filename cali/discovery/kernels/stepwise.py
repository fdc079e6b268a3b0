"""Stepwise regression on a Gram matrix, by the sweep operator."""

import math

from cali.arrays import Floats, Ints, Mask
from cali.compiled import kernel

COLLINEAR = 1e-9  # share of a feature's variance below which it adds nothing new


@kernel
def stepwise(
    gram: Floats,
    features: Ints,
    owners: Ints,
    entry_costs: Floats,
    feature_cost: float,
    n_rows: float,
    most: int,
    swept: Floats,
    chosen: Mask,
) -> float:
    """Add or drop the best feature until none pays; return the log-likelihood gain less costs.

    `gram` holds correlations, and the last of `features` is the target. The first feature chosen
    from a column also pays that column's entry cost. `chosen` starts false. It ends as the
    selection, for which `swept` holds minus the inverse Gram matrix and, in the target's row, the
    coefficients.
    """
    target = len(features) - 1
    for a in range(target + 1):
        for b in range(target + 1):
            swept[a, b] = gram[features[a], features[b]]
    total, n_chosen = 0.0, 0
    for _ in range(4 * most):  # bounded, in case rounding makes a circle of gains
        best, best_gain = -1, 1e-6
        for a in range(target):
            if not chosen[a] and (swept[a, a] < COLLINEAR or n_chosen >= most):
                continue
            left = swept[target, target] - swept[target, a] * swept[target, a] / swept[a, a]
            gain = 0.5 * n_rows * math.log((swept[target, target] + COLLINEAR) / (left + COLLINEAR))
            if not chosen[a] and gain < feature_cost:
                continue
            cost = feature_cost + entry_costs[owners[features[a]]]
            for b in range(target):
                if chosen[b] and b != a and owners[features[b]] == owners[features[a]]:
                    cost = feature_cost
            gain += cost if chosen[a] else -cost
            if gain > best_gain:
                best, best_gain = a, gain
        if best < 0:
            break

        pivot, sign = swept[best, best], -1 if chosen[best] else 1
        for a in range(target + 1):
            if a != best:
                factor = swept[a, best] / pivot
                row, pivot_row = swept[a], swept[best]
                for b in range(target + 1):
                    row[b] -= factor * pivot_row[b]
                row[best] = sign * factor
        for b in range(target + 1):
            swept[best, b] = swept[b, best]
        swept[best, best] = -1 / pivot
        chosen[best] = sign > 0
        total, n_chosen = total + best_gain, n_chosen + sign
    return total
