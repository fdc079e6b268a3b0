"""Kernel SHAP's weighted coalitions, and the regression from their worth to Shapley values.

For the same state of the generator these are the coalitions of shap's `KernelExplainer`, which
takes seconds to import and compile, and solves anew for each row.
"""

import math
from collections import Counter
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cali.arrays import Floats

DRAWS_PER_PLACE = 4  # repeats add weight and take no place, so more are drawn than are needed


class Coalitions(NamedTuple):
    members: NDArray[np.bool_]  # coalitions × players
    weights: Floats

    def shapley_values(self, gains: Floats, whole_gains: Floats) -> Floats:
        """games × players, from gains over the empty coalition (coalitions × games).

        The values of a game add up to its whole gain, which settles the last player's.
        """
        last = self.members[:, -1:].astype(float)
        design, root = self.members[:, :-1] - last, np.sqrt(self.weights)[:, None]
        others = np.linalg.lstsq(root * design, root * (gains - last * whole_gains))[0]
        return np.vstack([others, whole_gains - others.sum(axis=0)]).T


def draw_coalitions(n_players: int, count: int, rng: np.random.RandomState) -> Coalitions:
    """All coalitions of the extreme sizes while `count` affords them, and a sample of the rest.

    A coalition of up to half the players comes with its complement.
    """
    count = min(count, 2**n_players - 2)
    everyone = frozenset(range(n_players))
    sizes = np.arange(1, n_players // 2 + 1)
    sides = np.where(2 * sizes < n_players, 2, 1)
    shares = sides / (sizes * (n_players - sizes))  # of Shapley's kernel
    shares /= shares.sum()

    def with_complement(players: frozenset[int]) -> list[frozenset[int]]:
        return [players, everyone - players] if 2 * len(players) < n_players else [players]

    weights: dict[frozenset[int], float] = {}
    while len(sizes):
        n_of_size = int(sides[0]) * math.comb(n_players, sizes[0])
        if (count - len(weights)) * shares[0] / shares.sum() < n_of_size * (1 - 1e-8):
            break
        for players in combinations(range(n_players), sizes[0]):
            weights |= dict.fromkeys(with_complement(frozenset(players)), shares[0] / n_of_size)
        sizes, sides, shares = sizes[1:], sides[1:], shares[1:]

    if len(sizes):
        places, odds = count - len(weights), shares / sides
        drawn: Counter[frozenset[int]] = Counter()
        for size in rng.choice(sizes, DRAWS_PER_PLACE * places, p=odds / odds.sum()):
            for side in with_complement(frozenset(rng.permutation(n_players)[:size].tolist())):
                if len(drawn) < places:
                    drawn[side] += 1
            if len(drawn) == places:
                break
        unit = shares.sum() / max(drawn.total(), 1)
        weights |= {side: unit * times for side, times in drawn.items()}

    members = np.zeros((len(weights), n_players), dtype=bool)
    for row, coalition in zip(members, weights, strict=True):
        row[list(coalition)] = True
    return Coalitions(members, np.array(list(weights.values())))
