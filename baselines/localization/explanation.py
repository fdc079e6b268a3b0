"""From the library's result to the benchmark's."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from baselines.base import Prediction

if TYPE_CHECKING:
    from cali import Explanation
    from cali.results.explanation import PosteriorExplanation


def as_prediction(explanation: Explanation) -> Prediction:
    return Prediction(
        scores=explanation.scores.to_numpy(dtype=float),
        flagged=explanation.flagged.to_numpy(dtype=bool),
        kinds=explanation.kinds.to_numpy(dtype=str),
        confidence=explanation.confidence.to_numpy(dtype=float),
        row_scores=explanation.row_scores.to_numpy(dtype=float),
        graph=explanation.graph,
    )


def as_posterior_prediction(explanation: PosteriorExplanation) -> Prediction:
    prediction = as_prediction(explanation)
    errors = np.equal(explanation.kinds.to_numpy(), "measurement")
    repairs, lower, upper = np.full((3, *errors.shape), np.nan)
    repairs[errors] = explanation.expected.to_numpy(dtype=float)[errors]
    lower[errors], upper[errors] = explanation.intervals.T
    return replace(
        prediction,
        p_measurement=explanation.p_measurement.to_numpy(dtype=float),
        p_mechanistic=explanation.p_mechanistic.to_numpy(dtype=float),
        repairs=repairs,
        lower=lower,
        upper=upper,
        applied=explanation.applied.to_numpy(dtype=bool),
    )
