"""Residuals of each column from trees on all the others."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from sklearn.ensemble import ExtraTreesRegressor

from baselines.base import Need, Prediction, Task
from baselines.columns import in_frame_order, sorted_values
from baselines.robust import in_quantile_units
from baselines.settings import check_between
from cali import InputError
from cali.inputs.settings import check_count

UNIT_QUANTILE = 0.9


@dataclass(frozen=True)
class TreeResiduals:
    """Scores a cell by its absolute out-of-bag residual, over the column's .9 quantile of those.

    Parameters
    ----------
    n_trees, leaf_size : int
        Of each column's ExtraTrees.
    damping : float
        The factor on all but the largest score of a row, since one wrong value also spoils the
        predictions of its neighbours.
    """

    n_trees: int = 60
    leaf_size: int = 2
    damping: float = 0.3

    def __post_init__(self) -> None:
        check_count("n_trees", self.n_trees, 1)
        check_count("leaf_size", self.leaf_size, 1)
        check_between("damping", self.damping, 0, 1)

    @property
    def needs(self) -> frozenset[Need]:
        return frozenset()

    def run(self, task: Task) -> Prediction:
        values = sorted_values(task.frame)
        if values.shape[1] < 2:
            raise InputError("Predicting a column from the others needs at least two columns.")
        values = values - np.median(values, axis=0)  # so a constant leaves no rounding error
        seeds = np.random.SeedSequence(task.seed).generate_state(values.shape[1])
        predicted = [self._out_of_bag(values, j, int(seed)) for j, seed in enumerate(seeds)]
        scores = in_quantile_units(np.abs(values - np.column_stack(predicted)), UNIT_QUANTILE)
        scores[scores < scores.max(axis=1, keepdims=True)] *= self.damping
        return Prediction(scores=in_frame_order(scores, task.frame))

    def _out_of_bag(self, values: NDArray[np.float64], j: int, seed: int) -> NDArray[np.float64]:
        trees = ExtraTreesRegressor(
            self.n_trees,
            min_samples_leaf=self.leaf_size,
            bootstrap=True,
            oob_score=True,
            random_state=seed,
        )
        return trees.fit(np.delete(values, j, axis=1), values[:, j]).oob_prediction_
