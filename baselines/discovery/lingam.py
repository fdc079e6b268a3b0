"""DirectLiNGAM (Shimizu et al., 2011), from causal-learn."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from baselines.discovery.anonymous import search_shuffled
from baselines.discovery.linear import check_full_rank
from cali.runtime.extras import require


@dataclass(frozen=True)
class DirectLiNGAM:
    """Orders by pairwise likelihood ratios of linear models, and prunes by the adaptive lasso."""

    def learn(self, values: NDArray[np.float64], rng: np.random.Generator) -> NDArray[np.bool_]:
        return search_shuffled(_search, values, rng)


def _search(values: NDArray[np.float64]) -> NDArray[np.bool_]:
    check_full_rank(values, "DirectLiNGAM")
    model = require("causallearn.search.FCMBased.lingam", extra="bench").DirectLiNGAM()
    return np.asarray(model.fit(values).adjacency_matrix_.T != 0)
