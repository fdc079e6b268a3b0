"""The metrics that an experiment can name: each a function of the truth and a prediction.

A metric returns None if the method does not offer what it reads, and NaN if the method does
but there is nothing to score.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from baselines.base import Prediction
from data_gen.dataset import LabelledDataset

SECONDS = "seconds"  # recorded for every unit
FAILED = "failed"  # the only line of a unit that failed


@dataclass(frozen=True)
class Metric:
    label: str
    compute: Callable[[LabelledDataset, Prediction], float | None]
    comes_with: tuple[str, ...] = ()


def top_k_recall(dataset: LabelledDataset, prediction: Prediction) -> float | None:
    """Share of an anomalous row's k root causes among its k top scores, averaged over rows.

    Ties share credit: this is the expected recall when they are broken at random.
    """
    if prediction.scores is None:
        return None
    rows, columns = np.nonzero(dataset.root_causes)
    k = dataset.root_causes.sum(axis=1)[rows]
    rivals, own = prediction.scores[rows], prediction.scores[rows, columns, None]
    higher, tied = (rivals > own).sum(axis=1), (rivals == own).sum(axis=1)
    credit = np.clip((k - higher) / tied, 0, 1)
    return _ratio((credit / k).sum(), dataset.anomalous_rows.sum())


def f1(dataset: LabelledDataset, prediction: Prediction) -> float | None:
    """F1 of the flagged cells against the root causes, over all cells."""
    if prediction.flagged is None:
        return None
    hits = (prediction.flagged & dataset.root_causes).sum()
    return _ratio(2 * hits, prediction.flagged.sum() + dataset.root_causes.sum())


def type_accuracy(dataset: LabelledDataset, prediction: Prediction) -> float | None:
    """Share of the typed cells that were given their true kind."""
    if prediction.kinds is None:
        return None
    right = (dataset.measurement & (prediction.kinds == "measurement")) | (
        dataset.mechanistic & (prediction.kinds == "mechanistic")
    )
    typed = _typed(dataset, prediction)
    return _ratio((right & typed).sum(), typed.sum())


def typed_cells(dataset: LabelledDataset, prediction: Prediction) -> float | None:
    """The number of true root causes that were flagged outside the sinks of the method's graph."""
    return None if prediction.kinds is None else float(_typed(dataset, prediction).sum())


METRICS = {
    "top_k_recall": Metric("Top-$k$ recall", top_k_recall),
    "f1": Metric("Cell F1", f1),
    "type_accuracy": Metric("Type accuracy", type_accuracy, comes_with=("typed_cells",)),
    "typed_cells": Metric("Cells scored", typed_cells),
}


def with_companions(names: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(n for name in names for n in (name, *METRICS[name].comes_with)))


def score(
    names: Iterable[str], dataset: LabelledDataset, prediction: Prediction
) -> dict[str, float]:
    values = {name: METRICS[name].compute(dataset, prediction) for name in names}
    return {name: value for name, value in values.items() if value is not None}


def _typed(dataset: LabelledDataset, prediction: Prediction) -> NDArray[np.bool_]:
    graph = dataset.graph if prediction.graph is None else prediction.graph
    causes = {cause for cause, _ in graph.edges}
    has_children = np.array([column in causes for column in dataset.frame.columns])
    return dataset.root_causes & (prediction.kinds != "clean") & has_children


def _ratio(numerator: float, denominator: float) -> float:
    return float(numerator / denominator) if denominator else math.nan
