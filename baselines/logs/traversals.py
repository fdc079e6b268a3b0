"""Score Ordering and Smooth Traversal (Orchard et al., 2025) as rankers of an incident's causes."""

from dataclasses import dataclass

import networkx as nx
import numpy as np
import pandas as pd

from baselines.base import Need, Prediction, Task
from baselines.logs.each_log import Log, on_each_log
from baselines.marginal import SCORERS, Scorer, check_scorer, information


@dataclass(frozen=True)
class IncidentScoreOrdering:
    """Ranks the columns by how unusual the incident is for each."""

    scorer: str = "rescaled_median_cdf"

    def __post_init__(self) -> None:
        check_scorer(self.scorer)

    @property
    def needs(self) -> frozenset[Need]:
        return frozenset()

    def run(self, task: Task) -> Prediction:
        return on_each_log(task, lambda _: information(SCORERS[self.scorer]), _ordering)


@dataclass(frozen=True)
class IncidentSmoothTraversal:
    """Ranks the target and its ancestors by how much more unusual each is than all its parents."""

    scorer: str = "inverse_density"

    def __post_init__(self) -> None:
        check_scorer(self.scorer)

    @property
    def needs(self) -> frozenset[Need]:
        return frozenset({Need.GRAPH})

    def run(self, task: Task) -> Prediction:
        return on_each_log(task, lambda _: SCORERS[self.scorer], _traversal)


def _ordering(scorer: Scorer, log: Log) -> Prediction:
    return Prediction(causes=_marginal_scores(scorer, log).to_numpy()[None])


def _traversal(scorer: Scorer, log: Log) -> Prediction:
    if (graph := log.graph) is None:
        raise LookupError("Smooth Traversal needs the graph of every log.")
    marginal = _marginal_scores(scorer, log)
    targets = [name for name in log.targets if name is not None]
    suspects = set(targets).union(*(nx.ancestors(graph, it) for it in targets)) or set(graph)
    jumps = pd.Series(-np.inf, marginal.index)
    for node in suspects:
        highest = max((marginal[parent] for parent in graph.predecessors(node)), default=0)
        jumps[node] = max(marginal[node] - highest, 0)
    return Prediction(causes=jumps.to_numpy()[None])


def _marginal_scores(scorer: Scorer, log: Log) -> pd.Series:
    """Each column's mean score over the incident's readings; 0 if there is nothing to compare."""
    scores = pd.Series(0.0, log.frame.columns)
    for name in log.frame:
        reference, seen = (it[name].dropna().to_numpy(float) for it in (log.reference, log.frame))
        if len(reference) and len(seen):
            scores[name] = scorer(reference, seen).mean()
    return scores
