"""A graph learned from the contaminated table."""

from dataclasses import dataclass
from typing import Protocol

import networkx as nx
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from baselines.base import Need, Task
from baselines.columns import sorted_names, sorted_values
from baselines.discovery.prefilter import Prefilter
from baselines.settings import check_flag


class Learner(Protocol):
    """A causal discovery algorithm, as a frozen dataclass of its settings."""

    def learn(self, values: NDArray[np.float64], rng: np.random.Generator) -> NDArray[np.bool_]:
        """The adjacency matrix of a DAG over the columns: [i, j] is true for i -> j."""


@dataclass(frozen=True)
class LearnedGraph:
    """Runs a learner on the rows that pass a prefilter.

    Parameters
    ----------
    learner : Learner
    prefilter : Prefilter or None
        None keeps every row.
    standardise : bool
        Give each column mean 0 and variance 1, so that the learner cannot draw on their scales.
    """

    learner: Learner
    prefilter: Prefilter | None = None
    standardise: bool = True

    def __post_init__(self) -> None:
        check_flag("standardise", self.standardise)

    @property
    def needs(self) -> frozenset[Need]:
        return frozenset() if self.prefilter is None else self.prefilter.needs

    def run(self, task: Task) -> nx.DiGraph:
        names, values = sorted_names(task.frame), sorted_values(task.frame)
        if self.prefilter is not None:
            values = values[task.shared(self.prefilter)]
        if self.standardise:
            spreads = values.std(axis=0)
            values = (values - values.mean(axis=0)) / np.where(spreads > 0, spreads, 1.0)
        adjacency = self.learner.learn(values, np.random.default_rng(task.seed))
        return nx.from_pandas_adjacency(pd.DataFrame(adjacency, names, names), nx.DiGraph)
