"""How well whole rows are detected and classed."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from baselines.base import Prediction
from baselines.classification.row_classes import ROW_CLASSES, row_classes
from data_gen.dataset import LabelledDataset
from experiments.metrics.shared import has_children, pooled_average_precision, ratio, roc_auc


def detection_auc(dataset: LabelledDataset, prediction: Prediction) -> float | None:
    """The chance that an anomalous row outscores a normal one."""
    scores = prediction.row_scores
    return None if scores is None else roc_auc(scores, dataset.anomalous_rows)


def detection_average_precision(dataset: LabelledDataset, prediction: Prediction) -> float | None:
    """The share of anomalous rows among those that score at least as high as each of them."""
    scores = prediction.row_scores
    return None if scores is None else pooled_average_precision(scores, dataset.anomalous_rows)


def row_accuracy(dataset: LabelledDataset, prediction: Prediction) -> float | None:
    """Share of the rows that were given their true class."""
    if prediction.row_classes is None:
        return None
    return float(np.mean(prediction.row_classes == _true_classes(dataset)))


def row_f1(
    dataset: LabelledDataset, prediction: Prediction, classes: Iterable[str] = ROW_CLASSES
) -> float | None:
    """Mean F1 of those of the classes that are true of some row or given to some."""
    if prediction.row_classes is None:
        return None
    truth = _true_classes(dataset)
    pairs = [(truth == name, prediction.row_classes == name) for name in classes]
    f1s = [
        2 * (true & given).sum() / (true.sum() + given.sum())
        for true, given in pairs
        if (true | given).any()
    ]
    return ratio(sum(f1s), len(f1s))


def _true_classes(dataset: LabelledDataset) -> NDArray[np.str_]:
    return row_classes(dataset.measurement, dataset.mechanistic, has_children(dataset))
