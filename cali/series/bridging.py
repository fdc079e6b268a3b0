"""Estimating the true readings across a stretch in which a sensor is missing or wrong."""

from __future__ import annotations

import numpy as np

from cali.arrays import Floats
from cali.series.kernels.scan import BLANKET
from cali.series.model import LogModel


def bridge(
    model: LogModel, signals: Floats, j: int, start: int, stop: int
) -> tuple[Floats, Floats]:
    """The estimates and their standard deviations.

    Other columns give a prediction. Its error at the slots on either side is carried into the
    stretch as a first-order autoregression would carry it.
    """
    low, high = max(start - 1, 0), min(stop + 1, signals.shape[1])
    predicted, speakers = (x[0] for x in model.predict(signals, np.array([j]), BLANKET, low, high))
    errors, inside = signals[j, low:high] - predicted, slice(start - low, stop - low)
    steps, memory = np.arange(1, stop - start + 1), model.memories[j]
    left = memory**steps * (low < start and not np.isnan(errors[0]))
    right = memory ** steps[::-1] * (high > stop and not np.isnan(errors[-1]))
    across = left * right
    weights = np.array([left - across * right, right - across * left]) / (1 - across**2)
    estimates = predicted[inside] + np.nan_to_num(errors[[0, -1]]) @ weights
    unexplained = np.maximum(1 - weights[0] * left - weights[1] * right, 0)
    sds = model.models["sd"][speakers[inside]] if len(model.models) else np.nan
    return estimates, sds * np.sqrt(unexplained)
