"""Alarms as an operator counts them, the causes of incidents, and the truth of sensor faults."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from baselines.base import Prediction
from data_gen.dataset import LabelledDataset
from data_gen.logs.labelling import row_ranges
from experiments.metrics.logs import runs_within_logs
from experiments.metrics.shared import ratio

FLAGGED_ROWS = 60  # of a faulty log, for it to be found
ONE_ALARM, EARLY = 30, 60  # rows


def faulty_logs_found(dataset: LabelledDataset, prediction: Prediction) -> float | None:
    if prediction.flagged is None:
        return None
    faulty, hit = dataset.anomalous_rows, prediction.flagged.any(axis=1) & dataset.anomalous_rows
    found = [hit[rows].sum() >= FLAGGED_ROWS for rows in row_ranges(dataset) if faulty[rows].any()]
    return ratio(sum(found), len(found))


def row_precision_by_log(dataset: LabelledDataset, prediction: Prediction) -> float | None:
    """The average precision of the row scores, averaged over the logs."""
    from sklearn.metrics import average_precision_score  # it is slow to import

    if (scores := prediction.row_scores) is None:
        return None
    faulty = dataset.anomalous_rows
    logs = [rows for rows in row_ranges(dataset) if faulty[rows].any()]
    return ratio(sum(average_precision_score(faulty[it], scores[it]) for it in logs), len(logs))


def incidents_with_alarm(dataset: LabelledDataset, prediction: Prediction) -> float | None:
    """Share of the incidents within which, or shortly before which, an alarm begins."""
    if prediction.flagged is None:
        return None
    alarms = _alarms(dataset, prediction)
    found = [bool(alarms[rows].any()) for rows in _incidents(dataset)]
    return ratio(sum(found), len(found))


def other_alarms(dataset: LabelledDataset, prediction: Prediction) -> float | None:
    """For each log, the alarms that belong to no incident."""
    if prediction.flagged is None:
        return None
    alarms = _alarms(dataset, prediction)
    for rows in _incidents(dataset):
        alarms[rows] = False
    return float(alarms.sum() / len(row_ranges(dataset)))


def true_values_overwritten(dataset: LabelledDataset, prediction: Prediction) -> float | None:
    """For each log."""
    if prediction.repairs is None:
        return None
    applied = ~np.isnan(prediction.repairs) if prediction.applied is None else prediction.applied
    return float((applied & ~dataset.measurement).sum() / len(row_ranges(dataset)))


def causes_among_first(dataset: LabelledDataset, prediction: Prediction) -> float | None:
    """The share of a log's k faulty columns among the first k."""
    if prediction.causes is None:
        return None
    ranked = _ranked(dataset, prediction.causes)
    shares = [(hits & allowed)[: hits.sum()].mean() for hits, allowed in ranked]
    return ratio(sum(shares), len(shares))


def cause_precision_at_three(dataset: LabelledDataset, prediction: Prediction) -> float | None:
    """MAP@3: the precision at each hit among the first three, over the hits that were possible."""
    if prediction.causes is None:
        return None
    values = []
    for hits, allowed in _ranked(dataset, prediction.causes):
        first = (hits & allowed)[:3]
        precisions = np.cumsum(first) / np.arange(1, len(first) + 1)
        values.append(precisions[first].sum() / min(hits.sum(), 3))
    return ratio(sum(values), len(values))


def sensor_episodes_real(dataset: LabelledDataset, prediction: Prediction) -> float | None:
    """Of the episodes that are called sensor faults, the share that is mostly a planted one."""
    if prediction.kinds is None:
        return None
    real = [2 * dataset.measurement[it].mean() >= 1 for it in _sensor_episodes(dataset, prediction)]
    return ratio(sum(real), len(real))


def sensor_episodes_claim(dataset: LabelledDataset, prediction: Prediction) -> float | None:
    """The mean probability that those episodes state."""
    if prediction.kinds is None or (stated := prediction.p_measurement) is None:
        return None
    claims = [stated[cells].mean() for cells in _sensor_episodes(dataset, prediction)]
    return float(np.mean(claims)) if claims else math.nan


def _sensor_episodes(
    dataset: LabelledDataset, prediction: Prediction
) -> Iterator[tuple[slice, int]]:
    for column, called in enumerate(np.transpose(prediction.kinds == "measurement")):
        yield from ((rows, column) for rows in runs_within_logs(dataset, called))


def _ranked(
    dataset: LabelledDataset, causes: NDArray[np.float64]
) -> Iterator[tuple[NDArray[np.bool_], NDArray[np.bool_]]]:
    """In each log's order: which columns are faulty, and which are not ruled out. Ties lose."""
    for rows, ranking in zip(row_ranges(dataset), causes, strict=True):
        if (faulty := np.asarray(dataset.root_causes[rows].any(axis=0))).any():
            order = np.lexsort((faulty, -ranking))
            yield faulty[order], ranking[order] > -np.inf


def _incidents(dataset: LabelledDataset) -> Iterator[slice]:
    starts = [rows.start for rows in row_ranges(dataset)]
    for rows in runs_within_logs(dataset, dataset.anomalous_rows):
        yield slice(max(rows.start - EARLY, *(it for it in starts if it <= rows.start)), rows.stop)


def _alarms(dataset: LabelledDataset, prediction: Prediction) -> NDArray[np.bool_]:
    """The rows at which one begins. Episodes that begin close together are one alarm."""
    assert prediction.flagged is not None
    alarms = np.zeros(len(dataset.frame), dtype=bool)
    for rows in row_ranges(dataset):
        flagged = prediction.flagged[rows]
        runs = flagged & np.diff(flagged, axis=0, prepend=False)
        onsets = runs if prediction.onsets is None else prediction.onsets[rows]
        starts = np.flatnonzero(onsets.any(axis=1))
        alarms[rows.start + starts[np.diff(starts, prepend=-ONE_ALARM) >= ONE_ALARM]] = True
    return alarms
