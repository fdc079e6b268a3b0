"""Sums, products and ratios that hold up to rounding."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cali.arrays import Floats, Mask
from cali.slips.grid import Grid
from cali.slips.reasons import written

ROUNDING_ROOM = 0.51  # steps


@dataclass(frozen=True)
class Relation:
    """target = constant + Σ weight × term, or in a product, constant × Π term ^ weight.

    Attributes
    ----------
    members : tuple of int
        The target's column, and then the terms'.
    rounded : tuple of int
        The columns whose rounding shows in the relation.
    slack : float
        The relative error of the arithmetic.
    """

    members: tuple[int, ...]
    weights: Floats
    constant: float
    is_product: bool
    rounded: tuple[int, ...] = ()
    slack: float = 1e-11

    def misses(self, values: Floats, grids: Sequence[Grid]) -> tuple[Floats, Floats]:
        """By how much each row's target is off, and may be. NaN where that cannot be told."""
        x = values[:, self.members]
        with np.errstate(all="ignore"):
            result = self._result(x[:, 1:])
            sizes = np.abs(result) if self.is_product else np.abs(x) @ np.abs([1, *self.weights])
            room = self.slack * sizes
            for j in self.rounded:
                k, moved = self.members.index(j), x.copy()
                moved[:, k] += ROUNDING_ROOM * grids[j].steps(x[:, k])
                room += np.abs(self._result(moved[:, 1:]) - result + moved[:, 0] - x[:, 0])
            misses = x[:, 0] - result
        return np.where(np.isfinite(misses) & np.isfinite(room), misses, np.nan), room

    def broken(self, values: Floats, grids: Sequence[Grid]) -> Mask:
        misses, room = self.misses(values, grids)
        return np.asarray(np.abs(misses) > room)

    def implied(self, j: int, values: Floats, grids: Sequence[Grid]) -> Floats:
        """3 × rows: the least, the exact and the greatest value of column j that make it hold."""
        mended = values.copy()
        mended[:, j] = self._solved(j, values[:, self.members])
        room, ends = self.misses(mended, grids)[1], []
        for side in (-1, 1):
            x = mended[:, self.members]
            x[:, 0] += side * room
            ends.append(x[:, 0] if j == self.members[0] else self._solved(j, x))
        implied = np.array([np.minimum(*ends), mended[:, j], np.maximum(*ends)])
        return np.where(np.isfinite(implied).all(axis=0), implied, np.nan)

    def formula(self, names: Sequence[str], spoken: bool = False) -> str:
        """The right-hand side, from a name for every column of the table."""
        signs = (
            (" times ", " over ", " plus ", " minus ") if spoken else (" × ", " / ", " + ", " − ")
        )
        times, over, plus, minus = signs
        terms = sorted(
            zip(self.weights.tolist(), self.members[1:], strict=True), key=lambda t: t[0] < 0
        )
        if self.is_product:
            text = written(self.constant) if self.constant != 1 or terms[0][0] < 0 else ""
            for power, j in terms:
                raised = names[j] + {1: "", 2: "²", 3: "³"}.get(abs(power), f"^{abs(power):g}")
                text += (over if power < 0 else times) * bool(text) + raised
            return text
        parts = [(w, (written(abs(w)) + times) * (abs(w) != 1) + names[j]) for w, j in terms]
        parts += [(self.constant, written(abs(self.constant)))] * (self.constant != 0)
        parts.sort(key=lambda part: part[0] < 0)
        return (
            "".join((minus if w < 0 else plus) + it for w, it in parts).removeprefix(plus).strip()
        )

    def _result(self, terms: Floats) -> Floats:
        if self.is_product:
            return np.asarray(self.constant * np.prod(terms**self.weights, axis=1))
        return np.asarray(self.constant + (terms * self.weights).sum(axis=1))

    def _solved(self, j: int, x: Floats) -> Floats:
        k, terms = self.members.index(j) - 1, x[:, 1:].copy()
        with np.errstate(all="ignore"):
            if k < 0:
                return self._result(terms)
            terms[:, k] = float(self.is_product)
            if self.is_product:
                return np.asarray((x[:, 0] / self._result(terms)) ** (1 / self.weights[k]))
            return np.asarray((x[:, 0] - self._result(terms)) / self.weights[k])
