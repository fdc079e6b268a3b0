"""The one type that every generator and loader returns."""

from dataclasses import dataclass

import networkx as nx
import numpy as np
import pandas as pd
from numpy.typing import NDArray


@dataclass(frozen=True)
class LabelledDataset:
    """A contaminated table with the truth about it.

    Attributes
    ----------
    frame : DataFrame, rows × columns
        What was recorded.
    graph : DiGraph
        The true causal graph over the columns.
    measurement, mechanistic : bool arrays, rows × columns
        The root causes of each kind.
    true_values : DataFrame, rows × columns
        `frame` as it would be without the measurement errors.
    rates : DataFrame, columns × ("measurement", "mechanistic")
        The probability with which each kind was injected into each column.
    """

    frame: pd.DataFrame
    graph: nx.DiGraph
    measurement: NDArray[np.bool_]
    mechanistic: NDArray[np.bool_]
    true_values: pd.DataFrame
    rates: pd.DataFrame

    @property
    def root_causes(self) -> NDArray[np.bool_]:
        return self.measurement | self.mechanistic

    @property
    def anomalous_rows(self) -> NDArray[np.bool_]:
        return np.asarray(self.root_causes.any(axis=1))
