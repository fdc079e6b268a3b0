"""Arrays with their columns sorted by name, so that a table's column order changes no result."""

from collections.abc import Hashable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cali.inputs.frames import as_frame, complete_numbers


def sorted_names(frame: pd.DataFrame) -> list[Hashable]:
    return sorted(frame.columns, key=str)


def sorted_values(frame: pd.DataFrame) -> NDArray[np.float64]:
    """The table as finite numbers, in the order of `sorted_names`."""
    return complete_numbers(as_frame(frame), sorted_names(frame))


def in_frame_order(cells: NDArray[np.float64], frame: pd.DataFrame) -> NDArray[np.float64]:
    """Put the columns of an array made from `sorted_values` back in the table's order."""
    return cells[:, pd.Index(sorted_names(frame)).get_indexer(frame.columns)]
