"""TOPIC (Xu et al., 2025). Its reference, causalchange, needs NumPy 1."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray
from sklearn.preprocessing import SplineTransformer

from baselines.discovery.additive import AdditiveModels
from baselines.discovery.anonymous import search_shuffled
from baselines.settings import check_between
from cali.inputs.settings import check_count

Cost = Callable[[int, frozenset[int]], float]


@dataclass(frozen=True)
class TOPIC:
    """Places one source after another, and keeps the edges that compress the data.

    A column is encoded by a regression with penalty `ridge` on cubic splines of its parents,
    each with `n_knots` knots at its quantiles.
    """

    n_knots: int = 10
    ridge: float = 1.0

    def __post_init__(self) -> None:
        check_count("n_knots", self.n_knots, least=2)
        check_between("ridge", self.ridge, 0, math.inf)

    def learn(self, values: NDArray[np.float64], rng: np.random.Generator) -> NDArray[np.bool_]:
        return search_shuffled(self._search, values, rng)

    def cost_in_bits(self, values: NDArray[np.float64]) -> Cost:
        """The description length of a column given a set of parents."""
        n_rows = len(values)
        splines = SplineTransformer(self.n_knots, knots="quantile", include_bias=False)
        bases = np.hsplit(splines.fit_transform(values), values.shape[1])
        models = AdditiveModels(values, bases, self.ridge)

        @cache
        def cost(node: int, parents: frozenset[int]) -> float:
            variance = models.squared_error(node, parents) / n_rows
            data = n_rows * math.log2(2 * math.pi * math.e * variance)
            return (data + models.degrees_of_freedom(parents) * math.log2(n_rows)) / 2

        return cost

    def _search(self, values: NDArray[np.float64]) -> NDArray[np.bool_]:
        n_rows, n_columns = values.shape
        cost, significant = self.cost_in_bits(values), math.log2(n_rows) / 2
        parents: list[frozenset[int]] = [frozenset()] * n_columns

        def gain(source: int, node: int) -> float:
            """The bits that the edge saves, beside the node's other parents."""
            return cost(node, parents[node] - {source}) - cost(node, parents[node] | {source})

        unplaced = list(range(n_columns))
        while unplaced:
            gains = np.array([[gain(i, j) if i != j else 0.0 for j in unplaced] for i in unplaced])
            advantage = gains - gains.T
            np.fill_diagonal(advantage, -np.inf)
            node = unplaced.pop(int(advantage.max(axis=0).argmin()))
            for child in unplaced:
                if gain(node, child) > significant:
                    parents[child] |= {node}
            while parents[node]:
                saving, weakest = min((gain(parent, node), parent) for parent in parents[node])
                if saving > significant:
                    break
                parents[node] -= {weakest}
        return np.array([[source in own for own in parents] for source in range(n_columns)])
