"""LaRosa et al.'s (2022) sensor and process anomalies, as the paper adapts them to tables."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from baselines.base import Detector, Need, Prediction, Task
from baselines.classification.boosting import boosted_predictions
from baselines.columns import sorted_values
from baselines.detection.split import normal_rows, split_needs
from baselines.settings import check_between
from cali import InputError
from cali.arrays import Floats
from cali.inputs.settings import check_count


@dataclass(frozen=True)
class LaRosa:
    """Predicts each column from many small groups of the others, and tests every residual.

    A row is normal if no residual is abnormal. It is a sensor anomaly if one column explains
    them: all of its own are abnormal, and none that does not involve it. Any other row is a
    process anomaly.

    Parameters
    ----------
    detector : Detector
        Chooses the normal rows, to which the predictors are fitted.
    alpha : float
        A residual is abnormal if at most this share of the normal rows have one as large.
    n_groups, group_size : int
        The distinct groups that predict a column, and the columns in each; fewer in a narrow table.
    """

    detector: Detector
    alpha: float = 0.001
    n_groups: int = 100
    group_size: int = 3

    def __post_init__(self) -> None:
        check_between("alpha", self.alpha, 0, 1)
        check_count("n_groups", self.n_groups, least=1)
        check_count("group_size", self.group_size, least=1)

    @property
    def needs(self) -> frozenset[Need]:
        return split_needs(self.detector)

    def run(self, task: Task) -> Prediction:
        evidence = task.shared(_Residuals(self.detector, self.n_groups, self.group_size))
        return Prediction(row_classes=evidence.classes(self.alpha))


class Evidence:
    """The extremes of the residuals' p-values, which settle a row's class at any level."""

    def __init__(self, n_rows: int, n_columns: int) -> None:
        self.least = np.ones(n_rows)
        self.greatest_own = np.zeros((n_columns, n_rows))
        self.least_without = np.ones((n_columns, n_rows))

    def add(self, target: int, group: list[int], p_values: Floats) -> None:
        self.least = np.minimum(self.least, p_values)
        self.greatest_own[target] = np.maximum(self.greatest_own[target], p_values)
        uninvolved = np.delete(np.arange(len(self.least_without)), [target, *group])
        self.least_without[uninvolved] = np.minimum(self.least_without[uninvolved], p_values)

    def classes(self, alpha: float) -> NDArray[np.str_]:
        explained = ((self.greatest_own <= alpha) & (self.least_without > alpha)).any(axis=0)
        return np.select([self.least > alpha, explained], ["normal", "sensor"], "process")


@dataclass(frozen=True)
class _Residuals:
    """The fits, which all levels share."""

    detector: Detector
    n_groups: int
    group_size: int

    @property
    def needs(self) -> frozenset[Need]:
        return split_needs(self.detector)

    def run(self, task: Task) -> Evidence:
        values, rng = sorted_values(task.frame), np.random.default_rng(task.seed)
        n_rows, n_columns = values.shape
        if n_columns < 2:
            raise InputError("LaRosa predicts each column from others, so it needs at least two.")
        normal, evidence = normal_rows(task, self.detector), Evidence(n_rows, n_columns)
        for target, column in enumerate(values.T):
            others = [other for other in range(n_columns) if other != target]
            for group in draw_groups(others, self.n_groups, self.group_size, rng):
                inputs = values[:, group]
                errors = np.abs(
                    column - boosted_predictions(inputs[normal], column[normal], inputs)
                )
                n_smaller = np.searchsorted(np.sort(errors[normal]), errors)
                evidence.add(target, group, (normal.sum() - n_smaller) / normal.sum())
        return evidence


def draw_groups(
    columns: list[int], n_groups: int, size: int, rng: np.random.Generator
) -> list[list[int]]:
    size = min(size, len(columns))
    groups: set[frozenset[int]] = set()
    while len(groups) < min(n_groups, math.comb(len(columns), size)):
        groups.add(frozenset(rng.choice(columns, size, replace=False).tolist()))
    return sorted(sorted(group) for group in groups)
