"""Alarms, lasting faults and incidents, pooled over the logs of a data set.

A row raises an alarm if it has a flagged cell. Every row counts for itself: an alarm in one row of
a fault earns nothing for the others.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from baselines.base import Prediction
from data_gen.dataset import LabelledDataset
from data_gen.logs.labelling import row_ranges
from experiments.metrics.shared import ratio

Mask = NDArray[np.bool_]


def false_alarms(dataset: LabelledDataset, prediction: Prediction) -> float | None:
    """Share of the healthy rows that raise an alarm."""
    return _share_of_rows(prediction.flagged, ~dataset.anomalous_rows)


def faulty_rows_found(dataset: LabelledDataset, prediction: Prediction) -> float | None:
    return _share_of_rows(prediction.flagged, dataset.anomalous_rows)


def alarm_f1(dataset: LabelledDataset, prediction: Prediction) -> float | None:
    """F1 of the alarms against the faulty rows, if there are any."""
    if prediction.flagged is None:
        return None
    alarms, faulty = prediction.flagged.any(axis=1), dataset.anomalous_rows
    both = (alarms & faulty).sum()
    return ratio(2 * both, alarms.sum() + faulty.sum()) if faulty.any() else math.nan


def process_rows_overwritten(dataset: LabelledDataset, prediction: Prediction) -> float | None:
    """Share of the faulty rows without a measurement error in which a cell is overwritten."""
    if prediction.repairs is None:
        return None
    applied = ~np.isnan(prediction.repairs) if prediction.applied is None else prediction.applied
    return _share_of_rows(applied, dataset.anomalous_rows & ~dataset.measurement.any(axis=1))


def sensor_faults_found(dataset: LabelledDataset, prediction: Prediction) -> float | None:
    """Share of the runs of measurement errors in which at least half the cells are called so."""
    if prediction.kinds is None:
        return None
    called = prediction.kinds == "measurement"
    found = [
        called[rows, column].mean() >= 0.5
        for column, wrong in enumerate(dataset.measurement.T)
        for rows in runs_within_logs(dataset, wrong)
    ]
    return ratio(sum(found), len(found))


def detection_delay(dataset: LabelledDataset, prediction: Prediction) -> float | None:
    """The median number of a fault's rows that pass before its first alarm; all, if it has none."""
    if prediction.flagged is None:
        return None
    alarms = np.asarray(prediction.flagged.any(axis=1))
    delays = [
        np.append(alarms[rows], True).argmax()
        for rows in runs_within_logs(dataset, dataset.anomalous_rows)
    ]
    return float(np.median(delays)) if delays else math.nan


def cause_in_top(dataset: LabelledDataset, prediction: Prediction, k: int) -> float | None:
    """Share of the logs with one faulty column that rank it in the first k. Ties share credit."""
    if prediction.causes is None:
        return None
    credits = []
    for rows, ranking in zip(row_ranges(dataset), prediction.causes, strict=True):
        if (faulty := dataset.root_causes[rows].any(axis=0)).sum() == 1:
            own = ranking[faulty][0]
            credit = np.clip((k - (ranking > own).sum()) / (ranking == own).sum(), 0, 1)
            credits.append(credit if own > -np.inf else 0)
    return ratio(sum(credits), len(credits))


def _share_of_rows(cells: Mask | None, rows: Mask) -> float | None:
    return None if cells is None else ratio(cells[rows].any(axis=1).sum(), rows.sum())


def runs_within_logs(dataset: LabelledDataset, marked: Mask) -> Iterator[slice]:
    """The stretches of marked rows. None goes on from one log into the next."""
    for log in row_ranges(dataset):
        edges = log.start + np.flatnonzero(np.diff(marked[log], prepend=False, append=False))
        yield from map(slice, edges[::2], edges[1::2])
