"""What several metrics have in common."""

import math

import networkx as nx
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from data_gen.dataset import LabelledDataset


def has_children(dataset: LabelledDataset, graph: nx.DiGraph | None = None) -> NDArray[np.bool_]:
    """For each column, whether it has a child in `graph`, or else in the true graph."""
    causes = {cause for cause, _ in (dataset.graph if graph is None else graph).edges}
    return np.array([column in causes for column in dataset.frame.columns])


def ratio(numerator: float, denominator: float) -> float:
    return float(numerator / denominator) if denominator else math.nan


def roc_auc(scores: NDArray[np.float64], positive: NDArray[np.bool_]) -> float:
    """The chance that a positive outscores a negative, with a tie counting half."""
    n_positive, n_negative = positive.sum(), (~positive).sum()
    ranks = pd.Series(scores).rank().to_numpy()
    return ratio(ranks[positive].sum() - n_positive * (n_positive + 1) / 2, n_positive * n_negative)
