"""DoWhy's conditional anomaly scores. It pins scipy, so it runs in an interpreter of its own."""

from dataclasses import dataclass

import numpy as np

from baselines.base import Detector, Need, Prediction, Task
from baselines.columns import in_frame_order, sorted_names, sorted_values
from baselines.detection.split import normal_rows, split_needs
from baselines.localization import dowhy_script
from baselines.peers.environment import Environment, global_seed
from baselines.settings import check_flag
from cali.runtime.threads import thread_count

PYTHON_VARIABLE = "CALI_DOWHY_PYTHON"
ENVIRONMENT = Environment("DoWhy", "dowhy 0.14", "dowhy", PYTHON_VARIABLE, dowhy_script.__file__)
DEFAULT_ENVIRONMENT = ENVIRONMENT.default_folder


@dataclass(frozen=True)
class DoWhy:
    """Chooses and fits mechanisms on the normal rows. Rows not asked for score zero.

    Parameters
    ----------
    detector : Detector
        Chooses the normal rows.
    n_jobs : int
        Processes of the search for each mechanism; -1, DoWhy's default, uses every core.
    all_rows : bool
        Score every row, as one must who does not know which are anomalous.
    """

    detector: Detector
    n_jobs: int = 1
    all_rows: bool = False

    def __post_init__(self) -> None:
        thread_count(self.n_jobs)
        check_flag("all_rows", self.all_rows)

    @property
    def needs(self) -> frozenset[Need]:
        rows = set() if self.all_rows else {Need.ROWS}
        return split_needs(self.detector) | {Need.GRAPH} | rows

    def why_unavailable(self) -> str | None:
        return ENVIRONMENT.why_unavailable()

    def run(self, task: Task) -> Prediction:
        ENVIRONMENT.check()
        values = sorted_values(task.frame)
        rows = np.arange(len(values)) if self.all_rows else task.given(Need.ROWS)
        scores = np.zeros(values.shape)
        if len(rows) == 0:
            return Prediction(scores=scores)
        alias = {name: f"x{j}" for j, name in enumerate(sorted_names(task.frame))}
        request = {
            "columns": list(alias.values()),
            "edges": sorted((alias[a], alias[b]) for a, b in task.given(Need.GRAPH).edges),
            "normal": values[normal_rows(task, self.detector)].tolist(),
            "asked": values[rows].tolist(),
            "seed": global_seed(task.seed),
            "n_jobs": self.n_jobs,
        }
        scores[rows] = np.transpose(ENVIRONMENT.ask(request))
        return Prediction(scores=in_frame_order(scores, task.frame))
