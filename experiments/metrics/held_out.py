"""A metric on only those logs on which nothing was tuned."""

import math
from collections.abc import Callable
from dataclasses import fields, replace

import numpy as np

from baselines.base import Prediction
from data_gen.dataset import LabelledDataset

Compute = Callable[[LabelledDataset, Prediction], float | None]


def on_held_out(compute: Compute, dataset: LabelledDataset, prediction: Prediction) -> float | None:
    logs = np.array([recording.held_out for recording in dataset.recordings], dtype=bool)
    if not logs.any():
        return None if compute(dataset, prediction) is None else math.nan
    rows = np.repeat(logs, [recording.n_rows for recording in dataset.recordings])
    half = replace(
        dataset.rows(rows), recordings=tuple(it for it in dataset.recordings if it.held_out)
    )
    answers = {
        field.name: values[logs if field.name == "causes" else rows]
        for field in fields(prediction)
        if isinstance(values := getattr(prediction, field.name), np.ndarray)
    }
    return compute(half, replace(prediction, **answers))
