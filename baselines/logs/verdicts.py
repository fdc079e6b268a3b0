"""From the library's result for a log to the benchmark's."""

from dataclasses import replace
from typing import Any

import numpy as np

from baselines.base import Prediction
from baselines.localization.explanation import as_posterior_prediction
from baselines.logs.each_log import Log


def with_causes(explanation: Any, log: Log) -> Prediction:
    """The order of `causes` is what a user reads, so it is scored, and not the evidence."""
    places = explanation.causes(target=log.target).index.get_indexer(log.frame.columns)
    causes = np.where(places < 0, -np.inf, -places)
    return replace(as_posterior_prediction(explanation), causes=causes[None])
