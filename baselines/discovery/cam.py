"""CAM (Bühlmann et al., 2014). Its reference, dodiscover, has no release of its own."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from baselines.discovery.additive import AdditiveModels
from baselines.discovery.anonymous import search_shuffled
from baselines.discovery.cam_pruning import column_bases, prune
from baselines.settings import check_between

RIDGE = 1e-9  # the bases are orthonormal, so this only keeps collinear columns solvable


@dataclass(frozen=True)
class CAM:
    """Adds the edge that most raises an additive model's likelihood, until the DAG is complete.

    Then prunes it by tests at level `alpha`.
    """

    alpha: float = 0.05

    def __post_init__(self) -> None:
        check_between("alpha", self.alpha, 0, 1)

    def learn(self, values: NDArray[np.float64], rng: np.random.Generator) -> NDArray[np.bool_]:
        return search_shuffled(lambda part: prune(part, cam_order(part), self.alpha), values, rng)


def cam_order(values: NDArray[np.float64]) -> list[int]:
    """Column positions, causes first."""
    n_columns = values.shape[1]
    models = AdditiveModels(values, column_bases(values), RIDGE)
    edges = np.zeros((n_columns, n_columns), dtype=bool)
    reaches = np.eye(n_columns, dtype=bool)

    def gains_into(node: int) -> NDArray[np.float64]:
        parents = np.flatnonzero(edges[:, node]).tolist()
        error = models.squared_error(node, parents)
        gains = np.full(n_columns, -np.inf)
        for source in np.flatnonzero(~edges[:, node] & ~reaches[node]).tolist():
            gains[source] = np.log(error / models.squared_error(node, [*parents, source]))
        return gains

    gains = np.column_stack([gains_into(node) for node in range(n_columns)])
    # Once paths join every pair, further edges cannot change the order.
    while not (reaches | reaches.T).all():
        source, node = divmod(int(gains.argmax()), n_columns)
        edges[source, node] = True
        reaches |= np.outer(reaches[:, source], reaches[node])
        gains[reaches.T] = -np.inf
        gains[:, node] = gains_into(node)
    return np.argsort(reaches.sum(axis=0)).tolist()
