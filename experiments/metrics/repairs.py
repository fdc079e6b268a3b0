"""How close the repairs of measurement errors come to the true values."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from baselines.base import Prediction
from data_gen.dataset import LabelledDataset
from experiments.metrics.shared import ratio


def interval_coverage(dataset: LabelledDataset, prediction: Prediction) -> float | None:
    """Share of the repaired measurement errors whose true value lies in the interval."""
    if prediction.repairs is None or prediction.lower is None or prediction.upper is None:
        return None
    true, cells = dataset.true_values.to_numpy(), _repaired(dataset, prediction.repairs)
    covered = (prediction.lower <= true) & (true <= prediction.upper)
    return ratio(covered[cells].sum(), cells.sum())


def repair_error(
    dataset: LabelledDataset, prediction: Prediction, average: Callable[..., Any] = np.mean
) -> float | None:
    """Distance of a repair from the true value, in standard deviations of the clean column."""
    if prediction.repairs is None:
        return None
    sds = dataset.true_values[~dataset.anomalous_rows].std().to_numpy()
    rows, columns = np.nonzero(_repaired(dataset, prediction.repairs))
    errors = np.abs(prediction.repairs - dataset.true_values.to_numpy())[rows, columns]
    return float(average(errors / sds[columns])) if len(errors) else math.nan


median_repair_error = partial(repair_error, average=np.median)


def repaired_cells(dataset: LabelledDataset, prediction: Prediction) -> float | None:
    """The number of true measurement errors that were repaired."""
    repairs = prediction.repairs
    return None if repairs is None else float(_repaired(dataset, repairs).sum())


def _repaired(dataset: LabelledDataset, repairs: NDArray[np.float64]) -> NDArray[np.bool_]:
    return dataset.measurement & ~np.isnan(repairs) & dataset.true_values.notna().to_numpy()
