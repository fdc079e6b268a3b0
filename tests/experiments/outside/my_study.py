"""The method and the data set of docs/extending.md."""

from dataclasses import dataclass

import networkx as nx
import numpy as np
import pandas as pd

from baselines.base import Prediction, Task
from data_gen.dataset import LabelledDataset


@dataclass(frozen=True)
class MedianDistance:
    threshold: float = 5.0
    needs = frozenset()  # or, say, frozenset({Need.GRAPH}) for task.given(Need.GRAPH)

    def run(self, task: Task) -> Prediction:
        distances = (task.frame - task.frame.median()).abs()
        scores = (distances / distances.median()).to_numpy()
        return Prediction(scores=scores, flagged=scores > self.threshold)


@dataclass(frozen=True)
class Boiler:
    n_rows: int = 500
    error: float = 4.0

    def check(self) -> None:
        """Raise a ValueError or an OSError here if a file is missing."""

    def generate(self, seed: int) -> LabelledDataset:
        rng = np.random.default_rng(seed)
        chain = rng.normal(scale=[1, 0.3, 0.3], size=(self.n_rows, 3)).cumsum(axis=1)
        true = pd.DataFrame(chain, columns=["fuel", "heat", "pressure"])
        misread = rng.random(true.shape) < 0.02
        return LabelledDataset(
            frame=true + self.error * misread,
            graph=nx.DiGraph([("fuel", "heat"), ("heat", "pressure")]),
            measurement=misread,
            mechanistic=np.zeros_like(misread),
            true_values=true,
            rates=pd.DataFrame({"measurement": 0.02, "mechanistic": 0.0}, true.columns),
        )
