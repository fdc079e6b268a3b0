"""A class for each row, from the root causes that a method finds in it."""

from dataclasses import dataclass

import numpy as np

from baselines.base import Method, Need, Prediction, Task
from baselines.classification.row_classes import row_classes
from cali import InputError


@dataclass(frozen=True)
class ClassesFromCauses:
    """Applies the rule that defines the true classes to the localizer's kinds and graph."""

    localizer: Method

    @property
    def needs(self) -> frozenset[Need]:
        return self.localizer.needs

    def run(self, task: Task) -> Prediction:
        found = task.shared(self.localizer)
        if found.kinds is None or found.graph is None:
            name = type(self.localizer).__name__
            raise InputError(f"Row classes need kinds and a graph, which {name} does not give.")
        has_children = np.array([found.graph.out_degree(node) > 0 for node in task.frame.columns])
        mechanistic = found.kinds == "mechanistic"
        confined = (found.kinds != "clean") & ~mechanistic  # includes the undetermined, at sinks
        return Prediction(row_classes=row_classes(confined, mechanistic, has_children))
