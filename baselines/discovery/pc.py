"""The PC algorithm (Spirtes et al., 2000), from causal-learn."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from baselines.discovery.anonymous import search_shuffled
from baselines.discovery.extension import from_endpoints
from baselines.discovery.linear import check_full_rank
from baselines.settings import check_between
from cali.runtime.extras import require


@dataclass(frozen=True)
class PC:
    """Stable PC with Fisher's z tests at level `alpha`, then one DAG of the class it finds."""

    alpha: float = 0.05

    def __post_init__(self) -> None:
        check_between("alpha", self.alpha, 0, 1)

    def learn(self, values: NDArray[np.float64], rng: np.random.Generator) -> NDArray[np.bool_]:
        pc = require("causallearn.search.ConstraintBased.PC", extra="bench").pc

        def search(part: NDArray[np.float64]) -> NDArray[np.bool_]:
            check_full_rank(part, "PC")
            return from_endpoints(pc(part, self.alpha, show_progress=False).G.graph, rng)

        return search_shuffled(search, values, rng)
