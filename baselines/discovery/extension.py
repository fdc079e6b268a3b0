"""From a partly directed graph to a DAG."""

import numpy as np
from numpy.typing import NDArray


def extend_to_dag(arrows: NDArray[np.bool_], rng: np.random.Generator) -> NDArray[np.bool_]:
    """Direct the edges that `arrows` has both ways, adding no collider (Dor and Tarsi, 1992).

    Sinks are removed one by one, at random among those that will do. PC's tests can contradict
    each other, so that none will. The sink is then the one that turns the fewest arrows round,
    and next the one that adds the fewest colliders. The skeleton is always kept.
    """
    arrows, dag = arrows.copy(), np.zeros_like(arrows)

    def harm(node: int) -> tuple[int, int]:
        linked = arrows | arrows.T | np.eye(len(arrows), dtype=bool)
        undirected = arrows[node] & arrows[:, node]
        turned = arrows[node] & ~undirected
        return int(turned.sum()), int(np.sum(~linked[np.ix_(undirected, linked[node])]))

    remaining = list(range(len(arrows)))
    while remaining:
        sink = min(rng.permutation(remaining).tolist(), key=harm)
        dag[:, sink] = arrows[sink] | arrows[:, sink]
        arrows[sink] = arrows[:, sink] = False
        remaining.remove(sink)
    return dag


def from_endpoints(marks: NDArray[np.int64], rng: np.random.Generator) -> NDArray[np.bool_]:
    """A DAG from causal-learn's matrix, where i -> j is −1 at [i, j] and 1 at [j, i]."""
    return extend_to_dag((marks != 0) & (marks <= marks.T), rng)
