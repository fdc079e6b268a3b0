"""How well the flagged, or highest scoring, cells of the whole table match the root causes."""

from baselines.base import Prediction
from data_gen.dataset import LabelledDataset
from experiments.metrics.shared import pooled_average_precision, ratio


def cell_average_precision(dataset: LabelledDataset, prediction: Prediction) -> float | None:
    """Average precision of one ranking of all the cells that are not blank."""
    if prediction.scores is None:
        return None
    present = dataset.frame.notna().to_numpy()
    return pooled_average_precision(prediction.scores[present], dataset.root_causes[present])


def f1(dataset: LabelledDataset, prediction: Prediction) -> float | None:
    """F1 of the flagged cells against the root causes, over all cells."""
    if prediction.flagged is None:
        return None
    hits = (prediction.flagged & dataset.root_causes).sum()
    return ratio(2 * hits, prediction.flagged.sum() + dataset.root_causes.sum())


def precision(dataset: LabelledDataset, prediction: Prediction) -> float | None:
    """Share of the flagged cells that are root causes."""
    if prediction.flagged is None:
        return None
    return ratio((prediction.flagged & dataset.root_causes).sum(), prediction.flagged.sum())


def recall(dataset: LabelledDataset, prediction: Prediction) -> float | None:
    """Share of the root causes that are flagged."""
    if prediction.flagged is None:
        return None
    return ratio((prediction.flagged & dataset.root_causes).sum(), dataset.root_causes.sum())


def rows_flagged(dataset: LabelledDataset, prediction: Prediction) -> float | None:
    """Share of all rows that have a flagged cell: on clean data, the rate of false alarms."""
    return None if prediction.flagged is None else float(prediction.flagged.any(axis=1).mean())
