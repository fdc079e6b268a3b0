"""How close a learned graph comes to the true one."""

from baselines.base import Prediction
from data_gen.dataset import LabelledDataset


def shd(dataset: LabelledDataset, prediction: Prediction) -> float | None:
    """The pairs of columns whose edge is missing, extra or reversed, each counted once."""
    if prediction.graph is None or dataset.graph is None:
        return None
    differences = set(dataset.graph.edges) ^ set(prediction.graph.edges)
    return float(len({frozenset(edge) for edge in differences}))
