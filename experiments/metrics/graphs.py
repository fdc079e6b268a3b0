"""How close a learned graph comes to the true one."""

from collections.abc import Hashable, Iterable

from baselines.base import Prediction
from data_gen.dataset import LabelledDataset

Edges = Iterable[tuple[Hashable, Hashable]]


def shd(dataset: LabelledDataset, prediction: Prediction) -> float | None:
    """The pairs of columns whose edge is missing, extra or reversed, each counted once."""
    if prediction.graph is None or dataset.graph is None:
        return None
    return float(edge_distance(dataset.graph.edges, prediction.graph.edges))


def edge_distance(first: Edges, second: Edges) -> int:
    return len({frozenset(edge) for edge in set(first) ^ set(second)})
