"""Repair from the parents alone, which ignores what the children say."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from baselines.base import Need, Prediction, Task
from baselines.localization.cali_plus import CaliPlus
from cali.inputs.frames import complete_numbers
from cali.model.encodings.columns import encode_table


@dataclass(frozen=True)
class ParentRepair:
    """Gives each cell that CALI+ repairs its median under CALI+'s own fitted mechanism.

    A parent that is itself such a cell is repaired first.
    """

    localizer: CaliPlus

    @property
    def needs(self) -> frozenset[Need]:
        return self.localizer.needs

    def run(self, task: Task) -> Prediction:
        fitted = self.localizer.fitted(task)
        model, errors = fitted.model, np.asarray(fitted.prediction.kinds) == "measurement"
        names = list(model.dag_.names)
        complete = pd.DataFrame(complete_numbers(task.frame, names), columns=names)
        order = task.frame.columns.get_indexer(names)
        values = encode_table(model.encodings_, names, complete)
        medians = model.scm_.medians(values, replace=errors[:, order])
        repairs = np.empty(task.frame.shape)
        for j, column in enumerate(model.encodings_):
            repairs[:, order[j]] = column.decode_numbers(medians[:, j])
        return Prediction(repairs=np.where(errors, repairs, np.nan))
