"""The base of the estimators for tables."""

from cali.estimators.base import RATE_COLUMNS, GraphExplainer
from cali.estimators.detector import Detector

__all__ = ["RATE_COLUMNS", "Estimator"]


class Estimator(GraphExplainer, Detector):
    """A method for tables, with scikit-learn's interface."""
