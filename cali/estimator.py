"""The base of the estimators for tables."""

from sklearn.base import BaseEstimator

from cali.estimators.base import RATE_COLUMNS, GraphExplainer

__all__ = ["RATE_COLUMNS", "Estimator"]


class Estimator(GraphExplainer, BaseEstimator):
    """A method for tables, with scikit-learn's interface."""
