"""Whether the table is better after a method has overwritten cells in it."""

import numpy as np
from numpy.typing import NDArray

from baselines.base import Prediction
from data_gen.dataset import LabelledDataset
from experiments.metrics.shared import ratio


def overwrites(dataset: LabelledDataset, prediction: Prediction) -> float | None:
    """The number of recorded values that the method overwrites."""
    cells = _overwritten(dataset, prediction)
    return None if cells is None else float(cells.sum())


def overwrite_precision(dataset: LabelledDataset, prediction: Prediction) -> float | None:
    """Share of the overwrites that hit a measurement error."""
    cells = _overwritten(dataset, prediction)
    return None if cells is None else ratio(dataset.measurement[cells].sum(), cells.sum())


def overwrite_recall(dataset: LabelledDataset, prediction: Prediction) -> float | None:
    """Share of the measurement errors that are overwritten."""
    cells, errors = _overwritten(dataset, prediction), dataset.measurement
    return None if cells is None else ratio(errors[cells].sum(), errors.sum())


def error_left(dataset: LabelledDataset, prediction: Prediction) -> float | None:
    """Squared error of the repaired table over that of the dirty one. Above 1, repairs did harm.

    Each column counts in its clean standard deviations, and a constant one does not count.
    """
    if (cells := _overwritten(dataset, prediction)) is None:
        return None
    true, dirty = dataset.true_values, dataset.frame
    variances = true[~dataset.mechanistic.any(axis=1)].var()
    after, before = (
        (((table - true) ** 2).sum() / variances)[variances > 0].sum()
        for table in (dirty.mask(cells, prediction.repairs), dirty)
    )
    return ratio(after, before)


def _overwritten(dataset: LabelledDataset, prediction: Prediction) -> NDArray[np.bool_] | None:
    if prediction.repairs is None:
        return None
    proposed = ~np.isnan(prediction.repairs) & dataset.frame.notna().to_numpy()
    return proposed if prediction.applied is None else np.logical_and(proposed, prediction.applied)
