"""The graph of the starred methods."""

from dataclasses import dataclass

import networkx as nx

from baselines.base import Need, Task


@dataclass(frozen=True)
class TrueGraph:
    """Asks the runner for the true graph."""

    @property
    def needs(self) -> frozenset[Need]:
        return frozenset({Need.GRAPH})

    def run(self, task: Task) -> nx.DiGraph:
        return task.given(Need.GRAPH)
