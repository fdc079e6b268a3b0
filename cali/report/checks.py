"""The warnings of an explanation, for callers that hold its model."""

from typing import Any

from cali.results.checks import FEW_ROWS, Concern, find_concerns, find_warnings
from cali.results.explanation import Explanation
from cali.results.log import LogExplanation
from cali.results.residuals import explained_shares
from cali.results.view import View
from cali.results.warnings import ResultWarning

__all__ = ["FEW_ROWS", "Concern", "explained_shares", "find_concerns", "model_warnings"]


def model_warnings(model: Any, explanation: Explanation) -> list[str]:
    """The messages of `explanation.warnings`."""
    if isinstance(explanation, LogExplanation):
        return [warning.message for warning in explanation.warnings]
    return [warning.message for warning in warnings_of(View(model, explanation))]


def warnings_of(view: View) -> tuple[ResultWarning, ...]:
    """An explanation that was built by hand has no model to check, so the view's stands in."""
    explanation = view.explanation
    if explanation.warnings or explanation._model is not None:
        return explanation.warnings
    return find_warnings(view)
