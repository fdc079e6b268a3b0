"""From the library's result to the benchmark's."""

from __future__ import annotations

from typing import TYPE_CHECKING

from baselines.base import Prediction

if TYPE_CHECKING:
    from cali import Explanation


def as_prediction(explanation: Explanation) -> Prediction:
    return Prediction(
        scores=explanation.scores.to_numpy(dtype=float),
        flagged=explanation.flagged.to_numpy(dtype=bool),
        kinds=explanation.kinds.to_numpy(dtype=str),
        confidence=explanation.confidence.to_numpy(dtype=float),
        row_scores=explanation.row_scores.to_numpy(dtype=float),
        graph=explanation.graph,
    )
