"""Greedy equivalence search (Chickering, 2002), from causal-learn."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from baselines.discovery.anonymous import search_shuffled
from baselines.discovery.extension import from_endpoints
from baselines.discovery.linear import check_full_rank
from baselines.settings import check_between
from cali.runtime.extras import require


@dataclass(frozen=True)
class GES:
    """GES on linear Gaussian models, then one DAG of the class it finds.

    An edge costs `penalty` × log(rows); 0.5 is the BIC.
    """

    penalty: float = 0.5

    def __post_init__(self) -> None:
        check_between("penalty", self.penalty, 0, math.inf)

    def learn(self, values: NDArray[np.float64], rng: np.random.Generator) -> NDArray[np.bool_]:
        ges = require("causallearn.search.ScoreBased.GES", extra="bench").ges

        def search(part: NDArray[np.float64]) -> NDArray[np.bool_]:
            check_full_rank(part, "GES")
            return from_endpoints(ges(part, lambda_value=self.penalty)["G"].graph, rng)

        return search_shuffled(search, values, rng)
