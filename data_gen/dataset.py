"""The one type that every generator and loader returns."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import networkx as nx
import numpy as np
import pandas as pd
from numpy.typing import NDArray

if TYPE_CHECKING:
    from data_gen.scm.world import World


@dataclass(frozen=True)
class LabelledDataset:
    """A contaminated table with the truth about it.

    Attributes
    ----------
    frame : DataFrame, rows × columns
        What was recorded.
    graph : DiGraph or None
        The true causal graph over the columns, if it is known.
    measurement, mechanistic : bool arrays, rows × columns
        The root causes of each kind.
    true_values : DataFrame, rows × columns
        `frame` as it would be without the measurement errors and the blanks.
    rates : DataFrame, columns × ("measurement", "mechanistic")
        The probability with which each kind was injected into each column.
    world : World or None
        The model and the anomaly law behind a synthetic table.
    """

    frame: pd.DataFrame
    graph: nx.DiGraph | None
    measurement: NDArray[np.bool_]
    mechanistic: NDArray[np.bool_]
    true_values: pd.DataFrame
    rates: pd.DataFrame
    world: World | None = None

    @property
    def root_causes(self) -> NDArray[np.bool_]:
        return self.measurement | self.mechanistic

    @property
    def anomalous_rows(self) -> NDArray[np.bool_]:
        return np.asarray(self.root_causes.any(axis=1))

    def blanked(self, cells: NDArray[np.bool_]) -> LabelledDataset:
        """Without the values and labels of these cells. What they did to descendants remains."""
        return replace(
            self,
            frame=self.frame.mask(cells),
            measurement=self.measurement & ~cells,
            mechanistic=self.mechanistic & ~cells,
        )
