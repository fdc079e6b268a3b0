"""Marg: an anomaly is mechanistic if it shows in the marginal of a child."""

import math
from dataclasses import dataclass

import numpy as np

from baselines.base import Detector, Method, Need, Prediction, Task
from baselines.detection.split import normal_rows, split_needs
from baselines.marginal import SCORERS, check_scorer, information, score_columns
from baselines.settings import check_between, check_flag
from cali import InputError


@dataclass(frozen=True)
class Marg:
    """Gives a kind to each root cause that another method flagged, on that method's graph.

    Parameters
    ----------
    localizer : Method
        Supplies the flagged cells and the graph.
    detector : Detector
        Chooses the normal rows, against which a child's value is tested.
    scorer : str
        A name in `baselines.marginal.SCORERS`.
    alpha : float
        The level of the test.
    bonferroni : bool
        Divide the level by the number of children.
    """

    localizer: Method
    detector: Detector
    scorer: str = "inverse_density"
    alpha: float = 0.01
    bonferroni: bool = True

    def __post_init__(self) -> None:
        check_scorer(self.scorer)
        check_between("alpha", self.alpha, 0, 1)
        check_flag("bonferroni", self.bonferroni)

    @property
    def needs(self) -> frozenset[Need]:
        return self.localizer.needs | split_needs(self.detector)

    def run(self, task: Task) -> Prediction:
        found = task.shared(self.localizer)
        if found.flagged is None or found.graph is None:
            name = type(self.localizer).__name__
            raise InputError(f"Marg needs flagged cells and a graph, which {name} does not give.")
        normal = normal_rows(task, self.detector)
        surprise = score_columns(information(SCORERS[self.scorer]), task.frame, normal)
        kinds = np.full(task.frame.shape, "undetermined")
        for position, node in enumerate(task.frame.columns):
            if children := list(found.graph.successors(node)):
                level = self.alpha / len(children) if self.bonferroni else self.alpha
                propagated = surprise[children].max(axis=1) > -math.log(level)
                kinds[:, position] = np.where(propagated, "mechanistic", "measurement")
        kinds[~found.flagged] = "clean"
        return Prediction(flagged=found.flagged, kinds=kinds, graph=found.graph)
