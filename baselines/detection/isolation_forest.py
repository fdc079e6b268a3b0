"""PyOD's isolation forest."""

from dataclasses import dataclass

import numpy as np
from joblib import parallel_config

from baselines.base import Need, Prediction, Task
from baselines.columns import sorted_values
from cali.inputs.settings import check_count
from cali.runtime.extras import require
from cali.runtime.threads import thread_count


@dataclass(frozen=True)
class IsolationForest:
    """Scores a row by how few random splits isolate it. `n_jobs=-1` uses every core."""

    n_trees: int = 300
    n_jobs: int = 1

    def __post_init__(self) -> None:
        check_count("n_trees", self.n_trees, least=1)
        thread_count(self.n_jobs)

    @property
    def needs(self) -> frozenset[Need]:
        return frozenset()

    def run(self, task: Task) -> Prediction:
        pyod = require("pyod.models.iforest", extra="bench")
        seed = int(np.random.SeedSequence(task.seed).generate_state(1)[0])
        forest = pyod.IForest(n_estimators=self.n_trees, n_jobs=self.n_jobs, random_state=seed)
        # scikit-learn's n_jobs covers only the growing of the trees; this covers the scoring.
        with parallel_config("threading", n_jobs=self.n_jobs):
            return Prediction(row_scores=forest.fit(sorted_values(task.frame)).decision_scores_)
