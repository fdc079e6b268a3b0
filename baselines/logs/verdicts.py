"""From the library's result for a log to the benchmark's."""

from dataclasses import replace
from typing import Any

import numpy as np

from baselines.base import Prediction
from baselines.localization.explanation import as_posterior_prediction
from baselines.logs.each_log import Log


def with_causes(explanation: Any, log: Log) -> Prediction:
    """The order of `causes` is what a user reads, so it is scored, and not the evidence.

    With several targets, a column has the best of its places among the columns that are no alarms.
    """
    causes = np.full(log.frame.shape[1], -np.inf)
    for target in log.targets:
        ranked = explanation.causes(target=target).index.drop(list(log.alarms), errors="ignore")
        places = ranked.get_indexer(log.frame.columns)
        causes = np.maximum(causes, np.where(places < 0, -np.inf, -places))
    return replace(as_posterior_prediction(explanation), causes=causes[None])
