"""The classes of LaRosa et al. (2022), derived from a row's root causes."""

import numpy as np
from numpy.typing import NDArray

ROW_CLASSES = ("normal", "sensor", "process")


def row_classes(
    measurement: NDArray[np.bool_], mechanistic: NDArray[np.bool_], has_children: NDArray[np.bool_]
) -> NDArray[np.str_]:
    """Class each row by whether its root causes disturb no recorded value, one, or several.

    `measurement` and `mechanistic` are rows × columns; `has_children` has one entry a column.
    At a sink the two kinds count alike, so a cause of undetermined kind may go in either.
    """
    n_causes = (measurement | mechanistic).sum(axis=1)
    spreads = (mechanistic & has_children).any(axis=1)
    return np.array(ROW_CLASSES)[np.where(spreads, 2, np.minimum(n_causes, 2))]
