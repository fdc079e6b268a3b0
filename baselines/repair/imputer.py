"""Repair as imputation, without a graph."""

from dataclasses import dataclass

import numpy as np
from sklearn.experimental import enable_iterative_imputer  # noqa: F401
from sklearn.impute import IterativeImputer

from baselines.base import Need, Prediction, Task
from baselines.columns import in_frame_order, sorted_names
from baselines.localization.cali_plus import CaliPlus
from baselines.settings import check_flag


@dataclass(frozen=True)
class ImputerRepair:
    """Blanks the cells that CALI+ repairs, and fills them with scikit-learn's IterativeImputer.

    Parameters
    ----------
    localizer : CaliPlus
    fit_on_unflagged : bool
        Fit only to the rows in which CALI+ flags nothing, so that no outlier bends the regressions.
    """

    localizer: CaliPlus
    fit_on_unflagged: bool = True

    def __post_init__(self) -> None:
        check_flag("fit_on_unflagged", self.fit_on_unflagged)

    @property
    def needs(self) -> frozenset[Need]:
        return self.localizer.needs

    def run(self, task: Task) -> Prediction:
        kinds = np.asarray(self.localizer.fitted(task).prediction.kinds)
        errors = kinds == "measurement"
        blanked = task.frame.mask(errors)
        values = blanked[sorted_names(task.frame)].to_numpy(float, copy=True)  # it is written to
        training = values[(kinds == "clean").all(axis=1)] if self.fit_on_unflagged else values
        imputer = IterativeImputer(keep_empty_features=True).fit(training)
        filled = in_frame_order(imputer.transform(values), task.frame)
        return Prediction(repairs=np.where(errors, filled, np.nan))
