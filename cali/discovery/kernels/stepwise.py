"""Stepwise regression on a Gram matrix, by the sweep operator."""

import math

from cali.arrays import Floats, Ints, Mask
from cali.runtime.indices import all_below
from cali.runtime.kernels import hot, inner, kernel, takes
from cali.runtime.signatures import Flags, Indices, Matrix, Vector

COLLINEAR = 1e-9  # share of a feature's variance below which it adds nothing new


@hot
def _is_alone(features: Ints, owners: Ints, chosen: Mask, a: int) -> bool:
    """Whether no other feature of a's column is chosen."""
    b, owner, alone = a, owners[features[a]], True
    while b > 0 and owners[features[b - 1]] == owner:
        b -= 1
    while b < len(features) - 1 and owners[features[b]] == owner:
        alone, b = alone and (b == a or not chosen[b]), b + 1
    return alone


@inner
def _fill_line(gram: Floats, features: Ints, swept: Floats, chosen: Mask, a: int) -> None:
    """Work out the row of a feature that is not chosen, from the rows of those that are."""
    line, products, diagonal = swept[a], gram[features[a]], swept[a, a]
    for b in range(len(features)):
        line[b] = products[features[b]]
    for c in range(len(features)):
        if chosen[c]:
            other, product = swept[c], products[features[c]]
            for b in range(len(line)):
                line[b] -= product * other[b]
    for c in range(len(features)):
        if chosen[c] or c == len(features) - 1:
            line[c] = swept[c, a]
    line[a] = diagonal


@inner
def _sweep(swept: Floats, chosen: Mask, best: int) -> None:
    """Add the feature, or drop it."""
    pivots, pivot, sign = swept[best], swept[best, best], -1 if chosen[best] else 1
    for a in range(len(chosen)):
        factor = pivots[a] / pivot
        if a != best and (chosen[a] or a == len(chosen) - 1):
            line = swept[a]
            for b in range(len(line)):
                line[b] -= factor * pivots[b]
            line[best] = sign * factor
        elif a != best:
            swept[a, a] -= factor * pivots[a]
    for b in range(len(pivots)):
        pivots[b] *= sign / pivot
    pivots[best], chosen[best] = -1 / pivot, sign > 0


@inner
def _the_features_and_their_columns_exist(
    features: Ints, owners: Ints, entry_costs: Floats
) -> bool:
    return all_below(features, len(owners)) and all_below(owners, len(entry_costs))


@kernel
@takes(
    "gram[n, n] features[k] owners[n] entry_costs[_]",
    writes="swept[k, k] chosen[k]",
    given=["k > 0"],
    indices=[_the_features_and_their_columns_exist],
)
def stepwise(
    gram: Matrix,
    features: Indices,
    owners: Indices,
    entry_costs: Vector,
    feature_cost: float,
    n_rows: float,
    most: int,
    swept: Matrix,
    chosen: Flags,
) -> float:
    """Add or drop the best feature until none pays; return the log-likelihood gain less costs.

    `gram` holds correlations, and the last of `features` is the target. A column's features stand
    together, and the first one chosen also pays that column's entry cost. `chosen` starts false.
    It ends as the selection, for which `swept` holds minus the inverse Gram matrix and, in the
    target's row, the coefficients. Of the other rows, only the diagonal is kept up.
    """
    target = len(features) - 1
    moments, total, n_chosen = swept[target], 0.0, 0
    for a in range(target + 1):
        swept[a, a], moments[a] = (
            gram[features[a], features[a]],
            gram[features[target], features[a]],
        )
    for _ in range(4 * most):  # bounded, in case rounding makes a circle of gains
        best, best_gain, unexplained = -1, 1e-6, moments[target] + COLLINEAR
        most_left = unexplained * math.exp(-2 * feature_cost / n_rows)
        for a in range(target):
            if not chosen[a] and (swept[a, a] < COLLINEAR or n_chosen >= most):
                continue
            left = unexplained - moments[a] * moments[a] / swept[a, a]
            if not chosen[a] and left > most_left:  # it cannot beat the best so far
                continue
            cost, gain = feature_cost, 0.5 * n_rows * math.log(unexplained / left)
            if _is_alone(features, owners, chosen, a):
                cost += entry_costs[owners[features[a]]]
            gain += cost if chosen[a] else -cost
            if gain > best_gain:
                best, best_gain = a, gain
                most_left = unexplained * math.exp(-2 * (gain + feature_cost) / n_rows)
        if best < 0:
            break
        if not chosen[best]:
            _fill_line(gram, features, swept, chosen, best)
        _sweep(swept, chosen, best)
        total, n_chosen = total + best_gain, n_chosen + (1 if chosen[best] else -1)
    return total
