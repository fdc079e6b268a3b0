"""Local search over causal orderings."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from cali.arrays import Floats, Ints, Mask
from cali.discovery.score import Family

TIE = 1e-3  # nats
MOST_SWEEPS = 12
RESTART_BUDGET = 32  # starts × columns: on a narrow table, starting again costs little


class OrderSearch:
    """Looks for the ordering in which the columns are best explained by those before them.

    Parameters
    ----------
    score : callable
        The best family of a column, given a mask of the columns allowed as its parents.
    candidates, precedes : columns × columns
        The edges that may be used, and the pairs that must stay in order.
    """

    def __init__(
        self, score: Callable[[int, Mask], Family], candidates: Mask, precedes: Mask
    ) -> None:
        self.score, self.precedes = score, precedes
        self.n_columns = len(candidates)
        # Sets of columns are the bits of an integer, which is cheap to intersect and to hash.
        self._candidates = [_bits(np.flatnonzero(causes)) for causes in candidates.T]
        self._families: list[dict[int, Family]] = [{} for _ in candidates]

    def run(self, rng: np.random.Generator) -> list[Ints]:
        """The parents of each column under the best ordering found."""
        families = self.families(self.best_order(rng))
        return [families[column].parents for column in range(self.n_columns)]

    def best_order(self, rng: np.random.Generator) -> list[int]:
        n_starts = max(RESTART_BUDGET // self.n_columns, 1)
        orders = [self._climb(self.random_order(rng), rng) for _ in range(n_starts)]
        return max(orders, key=self.total)

    def families(self, order: list[int]) -> dict[int, Family]:
        families, before = {}, 0
        for column in order:
            families[column] = self._family(column, before)
            before |= 1 << column
        return families

    def total(self, order: list[int]) -> float:
        return sum(family.score for family in self.families(order).values())

    def _family(self, column: int, before: int, left_out: int | None = None) -> Family:
        """A family that did without the column `left_out` is the same where that is not allowed."""
        allowed, known = before & self._candidates[column], self._families[column]
        if allowed not in known and left_out is not None:
            wider = known.get(allowed | 1 << left_out)
            if wider is not None and left_out not in wider.parents.tolist():
                known[allowed] = wider
        if allowed not in known:
            packed = np.frombuffer(allowed.to_bytes(self.n_columns // 8 + 1, "little"), np.uint8)
            mask = np.unpackbits(packed, count=self.n_columns, bitorder="little").view(bool)
            known[allowed] = self.score(column, mask)
        return known[allowed]

    def random_order(self, rng: np.random.Generator) -> list[int]:
        ranks = rng.permutation(self.n_columns)
        order, waiting = [], self.precedes.sum(axis=0)
        for _ in range(self.n_columns):
            order.append(int(np.where(waiting == 0, ranks, self.n_columns).argmin()))
            waiting = waiting - self.precedes[order[-1]]
            waiting[order[-1]] = -1
        return order

    def _climb(self, order: list[int], rng: np.random.Generator) -> list[int]:
        total = self.total(order)
        for _ in range(MOST_SWEEPS):
            for column in rng.permutation(self.n_columns).tolist():
                order = self._reinsert(order, column, rng)
            previous, total = total, self.total(order)
            if total < previous + TIE:
                break
        return order

    def places(self, order: list[int], column: int) -> tuple[list[int], int, Floats, Floats]:
        """The other columns, the first place among them that a column may take, and for each
        place from there on its score and the nats that the columns after it gain by it."""
        others = [other for other in order if other != column]
        first = int(np.flatnonzero(self.precedes[others, column]).max(initial=-1)) + 1
        last = np.flatnonzero(self.precedes[column, others]).min(initial=len(others))
        # From the last place back, so that each family is found after a wider one.
        before, bit, gains, own = _bits(others), 1 << column, [], []
        for place in range(len(others), first - 1, -1):
            left_out = others[place] if place < len(others) else None
            if left_out is not None:
                before ^= 1 << left_out
                gain = 0.0
                if self._candidates[left_out] & bit:
                    gain = self._family(left_out, before | bit).score
                    gain -= self._family(left_out, before, column).score
                gains.append(gain)
            if place <= last:
                own.append(self._family(column, before, left_out).score)
        own, lost = own[::-1], np.cumsum([0.0, *gains[::-1]])
        losses = lost[: len(own)]
        return others, first, np.array(own) - losses, lost[-1] - losses

    def _reinsert(self, order: list[int], column: int, rng: np.random.Generator) -> list[int]:
        """Move a column to its best place. Ties fall at random, which crosses plateaus."""
        others, first, scores, _ = self.places(order, column)
        best = np.flatnonzero(scores > scores.max() - TIE / self.n_columns)
        others.insert(first + best[rng.integers(len(best))], column)
        return others


def _bits(columns: Ints | list[int]) -> int:
    return sum(1 << int(column) for column in columns)
