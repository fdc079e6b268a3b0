"""Whether root causes are given their true kind, and whether the confidence tells when."""

import math

import numpy as np
from numpy.typing import NDArray

from baselines.base import Prediction
from data_gen.dataset import LabelledDataset
from experiments.metrics.shared import has_children, ratio, roc_auc


def type_accuracy(dataset: LabelledDataset, prediction: Prediction) -> float | None:
    """Share of the typed cells that were given their true kind."""
    if prediction.kinds is None:
        return None
    right = _right(dataset, prediction)
    return ratio(right.sum(), len(right))


def typed_cells(dataset: LabelledDataset, prediction: Prediction) -> float | None:
    """The number of true root causes that were flagged outside the sinks of the method's graph."""
    return None if prediction.kinds is None else float(_typed(dataset, prediction).sum())


def wrong_kinds(dataset: LabelledDataset, prediction: Prediction) -> float | None:
    """Share with the wrong kind, among the root causes that were given one, at sinks too."""
    if prediction.kinds is None:
        return None
    decided = _decided(dataset, prediction.kinds)
    return ratio((decided & ~_true_kind(dataset, prediction)).sum(), decided.sum())


def decided_share(dataset: LabelledDataset, prediction: Prediction) -> float | None:
    """Share of the flagged root causes that were called measurement or mechanistic."""
    if prediction.kinds is None:
        return None
    found = dataset.root_causes & (prediction.kinds != "clean")
    return ratio(_decided(dataset, prediction.kinds).sum(), found.sum())


def confidence_auc(dataset: LabelledDataset, prediction: Prediction) -> float | None:
    """The chance that a rightly typed cell has more confidence than a wrongly typed one."""
    if prediction.kinds is None or prediction.confidence is None:
        return None
    return roc_auc(prediction.confidence[_typed(dataset, prediction)], _right(dataset, prediction))


def confidence_correlation(
    dataset: LabelledDataset, prediction: Prediction, part: str = "statistic"
) -> float | None:
    """Spearman's correlation of confidence with being right, or its two-sided "pvalue"."""
    from scipy.stats import spearmanr  # slow to import, and drawing figures does without it

    if prediction.kinds is None or prediction.confidence is None:
        return None
    pair = prediction.confidence[_typed(dataset, prediction)], _right(dataset, prediction)
    if any(len(np.unique(values)) < 2 for values in pair):
        return math.nan
    return float(getattr(spearmanr(*pair), part))


def _typed(dataset: LabelledDataset, prediction: Prediction) -> NDArray[np.bool_]:
    return (
        dataset.root_causes
        & (prediction.kinds != "clean")
        & has_children(dataset, prediction.graph)
    )


def _right(dataset: LabelledDataset, prediction: Prediction) -> NDArray[np.bool_]:
    """For each typed cell, whether its kind is the true one."""
    return _true_kind(dataset, prediction)[_typed(dataset, prediction)]


def _true_kind(dataset: LabelledDataset, prediction: Prediction) -> NDArray[np.bool_]:
    return (dataset.measurement & (prediction.kinds == "measurement")) | (
        dataset.mechanistic & (prediction.kinds == "mechanistic")
    )


def _decided(dataset: LabelledDataset, kinds: NDArray[np.str_]) -> NDArray[np.bool_]:
    return dataset.root_causes & np.isin(kinds, ("measurement", "mechanistic"))
