"""Estimating the true readings across a stretch in which a sensor is missing or wrong."""

from __future__ import annotations

import numpy as np

from cali.arrays import Floats, Ints
from cali.series.kernels.scan import BLANKET
from cali.series.model import LogModel


def bridge(model: LogModel, signals: Floats, j: int, gaps: Ints) -> tuple[Ints, Floats, Floats]:
    """The slots of the `gaps` (each a start and a stop), their estimates and standard deviations.

    Other columns give a prediction. Its error at the slots on either side is carried into a gap as
    a first-order autoregression would carry it.
    """
    low, high = max(int(gaps[0, 0]) - 1, 0), min(int(gaps[-1, 1]) + 1, signals.shape[1])
    predicted, sds, _ = model.predict(signals, j, BLANKET, low, high)
    errors = np.append(signals[j, low:high] - predicted, np.nan)  # the last is beyond either end
    lengths = gaps[:, 1] - gaps[:, 0]
    starts, stops = np.repeat(gaps - low, lengths, axis=0).T
    inside = starts + np.arange(len(starts)) - np.repeat(np.cumsum(lengths) - lengths, lengths)
    ends = errors[np.array([starts - 1, stops])]
    left, right = model.memories[j] ** np.array([inside - starts + 1, stops - inside]) * ~np.isnan(
        ends
    )
    across = left * right
    weights = np.array([left - across * right, right - across * left]) / (1 - across**2)
    estimates = predicted[inside] + (np.where(np.isnan(ends), 0, ends) * weights).sum(axis=0)
    unexplained = np.maximum(1 - weights[0] * left - weights[1] * right, 0)
    return low + inside, estimates, sds[inside] * np.sqrt(unexplained)
