"""What several metrics have in common."""

import math

import networkx as nx
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from data_gen.dataset import LabelledDataset


def has_children(dataset: LabelledDataset, graph: nx.DiGraph | None = None) -> NDArray[np.bool_]:
    """For each column, whether it surely has a child in `graph`, or else in the true graph."""
    graph = dataset.graph if graph is None else graph
    if graph is None:
        return np.zeros(dataset.frame.shape[1], dtype=bool)
    causes = {cause for cause, _ in graph.edges if not graph.nodes[cause].get("may_be_sink")}
    return np.array([column in causes for column in dataset.frame.columns])


def ratio(numerator: float, denominator: float) -> float:
    return float(numerator / denominator) if denominator else math.nan


def pooled_average_precision(scores: NDArray[np.float64], positive: NDArray[np.bool_]) -> float:
    """The share of positives among what scores at least as high as each of them, on average."""
    hits, alarms = (
        pd.Series(values).rank(method="max", ascending=False).to_numpy()
        for values in (scores[positive], scores)
    )
    return ratio((hits / alarms[positive]).sum(), positive.sum())


def roc_auc(scores: NDArray[np.float64], positive: NDArray[np.bool_]) -> float:
    """The chance that a positive outscores a negative, with a tie counting half."""
    n_positive, n_negative = positive.sum(), (~positive).sum()
    ranks = pd.Series(scores).rank().to_numpy()
    return ratio(ranks[positive].sum() - n_positive * (n_positive + 1) / 2, n_positive * n_negative)
