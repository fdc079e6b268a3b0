"""scikit-learn's interfaces of an outlier detector and of a transformer."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import wraps
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from sklearn import get_config
from sklearn.base import BaseEstimator, OutlierMixin, TransformerMixin

from cali.arrays import Floats, Ints
from cali.errors import InputError, name_list
from cali.estimators.base import Explainer, GraphExplainer
from cali.inputs.forms import form_of
from cali.inputs.frames import check_has_columns

if TYPE_CHECKING:
    from cali.results.explanation import Explanation


Model = TypeVar("Model", bound=type)
TAKING_A_TABLE = (
    *("fit", "explain", "learn", "log_conditionals", "predict", "fit_predict"),
    *("decision_function", "score_samples", "transform", "fit_transform"),
)


def taking_x(estimator: Model) -> Model:
    """Its methods know their table as `X`, which is scikit-learn's name, and as `frame`."""
    for name in TAKING_A_TABLE:
        if hasattr(estimator, name):
            setattr(estimator, name, _under_either_name(getattr(estimator, name)))
    return estimator


def _under_either_name(method: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(method)
    def call(self: Any, *arguments: Any, **options: Any) -> Any:
        named = [options.pop(name) for name in ("X", "frame") if name in options]
        if len(named) + bool(arguments) > 1:
            raise TypeError(f"{method.__name__}() got its table twice. X and frame are the same.")
        return method(self, *named, *arguments, **options)

    return call


class Detector(Explainer, OutlierMixin, BaseEstimator):
    """A row is an outlier if a cell of it is flagged. `explain` says which, and how."""

    def explain(self, frame: Any) -> Explanation:
        raise NotImplementedError

    def predict(self, frame: Any) -> Ints:
        """-1 for each row with a finding, and 1 for the others."""
        return np.where(self.decision_function(frame) < 0, -1, 1)

    def decision_function(self, frame: Any) -> Floats:
        """Minus the score of each row's worst cell. It is negative just where a cell is flagged."""
        result = self.explain(frame)
        worst = np.nan_to_num(np.fmax.reduce(result.scores.to_numpy(dtype=float), axis=1))
        flagged = result.flagged.to_numpy(dtype=bool).any(axis=1)
        return np.where(flagged, -np.maximum(worst, np.finfo(float).tiny), np.maximum(-worst, 0))

    def score_samples(self, frame: Any) -> Floats:
        """The lower, the more anomalous. It is `decision_function`, since `offset_` is zero."""
        return self.decision_function(frame) + self.offset_

    @property
    def offset_(self) -> float:
        self._check_fitted()
        return 0.0

    @property
    def n_features_in_(self) -> int:
        return len(self._fitted_names())

    @property
    def feature_names_in_(self) -> np.ndarray:
        """The columns at `fit`, carried ones included. Absent unless all names are text."""
        names = self._fitted_names()
        if not all(isinstance(name, str) for name in names):
            raise AttributeError("The fitted table's columns were not all named by text.")
        return np.array(names, dtype=object)

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, self._last_fitted)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags


class Estimator(GraphExplainer, Detector):
    """A method for tables, with scikit-learn's interface."""


class Repairer(TransformerMixin, Detector):
    """A detector that also repairs, and takes gaps and categories."""

    def transform(self, frame: Any) -> Any:
        """The repaired table, in the type in which it came.

        Under `set_output` it has the fitted columns in their order, as `get_feature_names_out` has.
        """
        repaired = self.explain(frame).repaired  # type: ignore[attr-defined]
        if self._output_is_relabelled() and not form_of(frame).nameless:
            names, table = self._fitted_names(), form_of(repaired).frame
            check_has_columns(table.columns, names)
            if list(table.columns) == names and hasattr(repaired, "columns"):
                return repaired
            return table.iloc[:, [table.columns.get_loc(name) for name in names]]
        nameless = hasattr(repaired, "iloc") and not hasattr(frame, "iloc")
        return repaired.to_numpy() if nameless else repaired

    def _output_is_relabelled(self) -> bool:
        """scikit-learn then names the columns by their position."""
        chosen = getattr(self, "_sklearn_output_config", {})
        return bool(chosen.get("transform", get_config()["transform_output"]) != "default")

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        """The columns of the fitted table."""
        names: list[Hashable] = [f"x{j}" for j in range(self.n_features_in_)]
        names = list(getattr(self, "feature_names_in_", names))
        given = names if input_features is None else list(input_features)
        if len(given) != len(names) or (hasattr(self, "feature_names_in_") and given != names):
            raise InputError(f"input_features must be the fitted columns, {name_list(names)}.")
        return np.array(given, dtype=object)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = tags.input_tags.string = True
        return tags
