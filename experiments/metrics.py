"""The metrics that an experiment can name: each a function of the truth and a prediction.

A metric returns None if the method does not offer what it reads, and NaN if the method does
but there is nothing to score.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from baselines.base import Prediction
from data_gen.dataset import LabelledDataset
from experiments.calibration import as_lines, bin_sums, calibration_error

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
    Blank cells do not compete.
    """
    if prediction.scores is None:
        return None
    rows, columns = np.nonzero(dataset.root_causes)
    k = dataset.root_causes.sum(axis=1)[rows]
    scores = np.where(dataset.frame.isna(), -np.inf, prediction.scores)
    rivals, own = scores[rows], scores[rows, columns, None]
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


def rows_flagged(dataset: LabelledDataset, prediction: Prediction) -> float | None:
    """Share of all rows that have a flagged cell: on clean data, the rate of false alarms."""
    return None if prediction.flagged is None else float(prediction.flagged.any(axis=1).mean())


@dataclass(frozen=True)
class Forecast:
    """The probability that a cell is a root cause, or, outside the sinks, that it is of a kind."""

    event: str
    kind: str | None = None

    def bins(self, dataset: LabelledDataset, prediction: Prediction) -> pd.DataFrame | None:
        if prediction.p_measurement is None or prediction.p_mechanistic is None:
            return None
        cells = dataset.frame.notna().to_numpy()
        if self.kind is None:
            stated, true = prediction.p_measurement + prediction.p_mechanistic, dataset.root_causes
        else:
            stated, true = getattr(prediction, f"p_{self.kind}"), getattr(dataset, self.kind)
            cells = cells & _has_children(dataset, prediction)
        return bin_sums(stated[cells], true[cells])

    def error(self, dataset: LabelledDataset, prediction: Prediction) -> float | None:
        bins = self.bins(dataset, prediction)
        return None if bins is None else calibration_error(bins)


def interval_coverage(dataset: LabelledDataset, prediction: Prediction) -> float | None:
    """Share of the repaired measurement errors whose true value lies in the interval."""
    if prediction.repairs is None or prediction.lower is None or prediction.upper is None:
        return None
    true, cells = dataset.true_values.to_numpy(), _repaired(dataset, prediction.repairs)
    covered = (prediction.lower <= true) & (true <= prediction.upper)
    return _ratio(covered[cells].sum(), cells.sum())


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


def repaired_cells(dataset: LabelledDataset, prediction: Prediction) -> float | None:
    """The number of true measurement errors that were repaired."""
    repairs = prediction.repairs
    return None if repairs is None else float(_repaired(dataset, repairs).sum())


FORECASTS = {
    "calibration_error": Forecast("root causes"),
    "measurement_calibration_error": Forecast("measurement errors", "measurement"),
    "mechanistic_calibration_error": Forecast("mechanistic anomalies", "mechanistic"),
}
METRICS = {
    "top_k_recall": Metric("Top-$k$ recall", top_k_recall),
    "f1": Metric("Cell F1", f1),
    "type_accuracy": Metric("Type accuracy", type_accuracy, comes_with=("typed_cells",)),
    "typed_cells": Metric("Cells scored", typed_cells),
    "rows_flagged": Metric("Share of rows flagged", rows_flagged),
    **{name: Metric(f"ECE, {it.event}", it.error) for name, it in FORECASTS.items()},
    "interval_coverage": Metric(
        "Coverage of 90% intervals", interval_coverage, ("repaired_cells",)
    ),
    "repair_error": Metric("Mean repair error (sd)", repair_error, ("repaired_cells",)),
    "median_repair_error": Metric(
        "Median repair error (sd)", partial(repair_error, average=np.median), ("repaired_cells",)
    ),
    "repaired_cells": Metric("Cells repaired", repaired_cells),
}


def with_companions(names: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(n for name in names for n in (name, *METRICS[name].comes_with)))


def score(
    names: Iterable[str], dataset: LabelledDataset, prediction: Prediction
) -> dict[str, float]:
    values = {name: METRICS[name].compute(dataset, prediction) for name in names}
    for name, forecast in FORECASTS.items():
        if name in values and (bins := forecast.bins(dataset, prediction)) is not None:
            values |= as_lines(name, bins)
    return {name: value for name, value in values.items() if value is not None}


def _typed(dataset: LabelledDataset, prediction: Prediction) -> NDArray[np.bool_]:
    return dataset.root_causes & (prediction.kinds != "clean") & _has_children(dataset, prediction)


def _has_children(dataset: LabelledDataset, prediction: Prediction) -> NDArray[np.bool_]:
    graph = dataset.graph if prediction.graph is None else prediction.graph
    causes = {cause for cause, _ in graph.edges}
    return np.array([column in causes for column in dataset.frame.columns])


def _repaired(dataset: LabelledDataset, repairs: NDArray[np.float64]) -> NDArray[np.bool_]:
    return dataset.measurement & ~np.isnan(repairs) & dataset.true_values.notna().to_numpy()


def _ratio(numerator: float, denominator: float) -> float:
    return float(numerator / denominator) if denominator else math.nan
