"""How far the data settle a learned graph's directions, by a walk among plausible orderings."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from cali.arrays import Floats, Mask
from cali.discovery.search import OrderSearch

FIRM_FROM = 0.9  # of the plausible orderings
UNSETTLED_FROM = 0.4  # the share of them in which a column may be a sink and still have kinds
LONE_WITNESS_FROM = 0.98  # one child alone is what a hidden common cause looks like, too
N_RANDOM_ORDERS = 6
MOVES, FEWEST_SWEEPS, MOST_SAMPLING_SWEEPS = 160, 3, 40
TOLERATED_SHORTFALL, MOST_TOLERANCE = (
    0.6,
    0.03,
)  # of a random ordering's shortfall a column; and nats a row
# Children bear witness if they gain this share of what they do in the best graph, or these nats
# a row.
WITNESS_SHARE, AMPLE_WITNESS = 0.25, 0.015


@dataclass(frozen=True)
class Directions:
    """Shares of the plausible orderings.

    Attributes
    ----------
    before : columns × columns
        Those in which the first column comes before the second.
    sink_shares : columns
        Those in which next to nothing depends on the column.
    unsettled : columns
        Whether the column may be a sink, so that no kind can be told there.
    """

    before: Floats
    sink_shares: Floats
    unsettled: Mask


def weigh_directions(
    search: OrderSearch, best: list[int], n_rows: int, rng: np.random.Generator
) -> Directions:
    """Gibbs sampling from the best ordering: each column in turn moves to a place of its choice."""
    n_columns = search.n_columns
    tolerance, gains = _tolerance(search, best, n_rows, rng), np.zeros((n_columns, n_columns))
    for position, column in enumerate(best):
        others, first, _, witnesses = search.places(best, column)
        steps = -np.diff(witnesses[position - first :], append=0.0)[: n_columns - 1 - position]
        gains[column, others[position:][: len(steps)]] = steps
    needed = np.minimum(WITNESS_SHARE * gains.sum(axis=1), AMPLE_WITNESS * n_rows)
    before, sink_shares = np.zeros((n_columns, n_columns)), np.zeros(n_columns)
    order, n_sweeps = best, int(np.clip(MOVES // n_columns, FEWEST_SWEEPS, MOST_SAMPLING_SWEEPS))
    for _ in range(n_sweeps):
        for column in rng.permutation(n_columns).tolist():
            others, first, scores, witnesses = search.places(order, column)
            chances = softmax(scores / tolerance)
            sink_shares[column] += chances @ (witnesses <= needed[column] + 1e-9)
            passed = np.r_[np.zeros(first), np.cumsum(chances), np.ones(n_columns)]
            before[column, others] += passed[: n_columns - 1]
            others.insert(first + int(rng.choice(len(chances), p=chances)), column)
            order = others
    before, sink_shares = (
        (before - before.T) / (2 * n_sweeps) + 0.5,
        np.minimum(sink_shares / n_sweeps, 1),
    )

    # A parent that may as well be a child is a second witness.
    strongest = gains.max(axis=1)
    loose_parents = (gains >= WITNESS_SHARE * strongest) & (gains > 0) & (before < FIRM_FROM)
    lone = (gains.sum(axis=1) - strongest < AMPLE_WITNESS * n_rows) & ~loose_parents.any(axis=0)
    doubted = before[np.arange(n_columns), gains.argmax(axis=1)] < LONE_WITNESS_FROM
    return Directions(before, sink_shares, (sink_shares >= UNSETTLED_FROM) | (lone & doubted))


def _tolerance(
    search: OrderSearch, best: list[int], n_rows: int, rng: np.random.Generator
) -> float:
    """The nats by which an ordering may trail and still be plausible.

    It is one where the orderings differ by little more than an edge. Beyond that they differ by
    the shapes of curves and noise, of which the score has only a rough idea. Its error there grows
    with the rows as the differences do, so that no resampling would show it.
    """
    totals = [search.total(search.random_order(rng)) for _ in range(N_RANDOM_ORDERS)]
    shortfall = (search.total(best) - np.mean(totals)) / search.n_columns
    return float(np.clip(TOLERATED_SHORTFALL * shortfall, 1, max(MOST_TOLERANCE * n_rows, 1)))
