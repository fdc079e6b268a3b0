"""What is run on each table: tables with words, gaps and ids, which a `Prediction` cannot hold."""

import warnings
from dataclasses import dataclass, replace
from time import process_time
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pandas.api.types import is_numeric_dtype

import cali
from baselines.base import Method, Need, Task
from data_gen.synthetic import Synthetic


@dataclass(frozen=True)
class Answer:
    """Rows × all columns of the table. A cell that was not analysed has the lowest score."""

    scores: NDArray[np.float64]
    probabilities: NDArray[np.float64]
    flagged: NDArray[np.bool_]
    applied: NDArray[np.bool_]
    repaired: pd.DataFrame


@dataclass(frozen=True)
class Defaults:
    """`cali.explain` with nothing set. A table that it refuses gives the reason."""

    needs = frozenset[Need]()

    def run(self, task: Task) -> Answer | str:
        try:
            result = _explained(task.frame)
        except cali.InputError as error:
            return str(error)

        def whole(table: pd.DataFrame, rest: float) -> Any:
            return table.reindex(columns=task.frame.columns, fill_value=rest).to_numpy()

        return Answer(
            whole(result.scores, result.scores.min(axis=None) - 1),
            whole(result.p_measurement + result.p_mechanistic, 0.0),
            whole(result.flagged, False),
            whole(result.applied, False),
            result.repaired,
        )


@dataclass(frozen=True)
class OnCodes:
    """The scores of a method for numbers, given codes for words and medians for gaps."""

    method: Method
    needs = frozenset[Need]()

    def run(self, task: Task) -> NDArray[np.float64]:
        coded = task.frame.apply(
            lambda column: column if is_numeric_dtype(column) else pd.factorize(column, True)[0]
        ).astype(float)
        filled = coded.fillna(coded.median()).fillna(0.0).clip(-1e30, 1e30)  # trees work in float32
        return np.asarray(self.method.run(replace(task, frame=filled)).scores)


@dataclass(frozen=True)
class CpuRatio:
    """The CPU time of `cali.explain`, over that on a synthetic table of the same shape.

    The two take turns, and the faster of two runs counts.
    """

    needs = frozenset[Need]()

    def run(self, task: Task) -> float:
        n_rows, n_columns = task.frame.shape
        alike = Synthetic(n_rows=n_rows, n_nodes=n_columns).generate(0).frame
        seconds = np.min([[_cpu_seconds(task.frame), _cpu_seconds(alike)] for _ in range(2)], 0)
        return float(seconds[0] / seconds[1])


def _explained(frame: pd.DataFrame) -> Any:
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return cali.explain(frame, n_jobs=1)


def _cpu_seconds(frame: pd.DataFrame) -> float:
    start = process_time()
    _explained(frame)
    return process_time() - start
