"""The graph that the library learns when it is given none."""

from dataclasses import dataclass

import networkx as nx

from baselines.base import Need, Task
from cali import learn_graph


@dataclass(frozen=True)
class CaliGraph:
    """Runs `cali.learn_graph` on the contaminated table."""

    @property
    def needs(self) -> frozenset[Need]:
        return frozenset()

    def run(self, task: Task) -> nx.DiGraph:
        return learn_graph(task.frame, random_state=task.seed)
