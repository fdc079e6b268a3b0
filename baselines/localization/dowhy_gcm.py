"""DoWhy's conditional anomaly scores. It pins scipy, so it runs in an interpreter of its own."""

import atexit
import json
import os
import subprocess
import sys
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from baselines.base import Detector, Need, Prediction, Task
from baselines.columns import in_frame_order, sorted_names, sorted_values
from baselines.detection.split import normal_rows, split_needs
from baselines.localization import dowhy_script
from baselines.settings import check_flag
from cali.runtime.threads import thread_count

PYTHON_VARIABLE = "CALI_DOWHY_PYTHON"
DEFAULT_ENVIRONMENT = Path(__file__).parents[2] / ".venv-dowhy"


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
        if _python().is_file():
            return None
        return (
            f"DoWhy has no interpreter at {_python()}. Run `make dowhy` in a checkout, "
            f"or set {PYTHON_VARIABLE} to a Python that has dowhy 0.14."
        )

    def run(self, task: Task) -> Prediction:
        if reason := self.why_unavailable():
            raise FileNotFoundError(reason)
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
            "seed": int(np.random.SeedSequence(task.seed).generate_state(1)[0]),
            "n_jobs": self.n_jobs,
        }
        scores[rows] = np.transpose(_ask(request))
        return Prediction(scores=in_frame_order(scores, task.frame))


def _python() -> Path:
    inside = "Scripts/python.exe" if sys.platform == "win32" else "bin/python"
    chosen = os.environ.get(PYTHON_VARIABLE) or DEFAULT_ENVIRONMENT / inside
    return Path(chosen).expanduser().absolute()


def _ask(request: dict[str, Any]) -> list[list[float]]:
    process = _interpreter(_python())
    assert process.stdin and process.stdout
    line = ""
    try:
        with suppress(OSError):  # a dead interpreter, reported below; on Windows no BrokenPipeError
            process.stdin.write(json.dumps(request) + "\n")
            process.stdin.flush()
            line = process.stdout.readline()
    finally:
        if not line:  # also after an interrupt, or the next request would get this one's answer
            process.kill()
            _interpreter.cache_clear()
    if not line:
        raise RuntimeError(f"{_python()} ended with status {process.wait()} before it answered.")
    answer = json.loads(line)
    if "error" in answer:
        raise RuntimeError(f"DoWhy failed in {_python()}:\n{answer['error']}")
    return answer["scores"]


@cache
def _interpreter(python: Path) -> subprocess.Popen[str]:
    """Kept until this process ends, so that only the first run waits for DoWhy's imports."""
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    process = subprocess.Popen(
        [python, "-P", dowhy_script.__file__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        env=environment | {"PYTHONHASHSEED": "0"},
    )
    atexit.register(process.communicate)  # the end of its input ends it
    return process
