"""The one type that every generator and loader returns."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from numpy.typing import NDArray


@dataclass(frozen=True)
class Recording:
    """A run of a table's rows that is one log, and what its owner knows. It holds no label.

    Attributes
    ----------
    n_rows : int
    columns : tuple of str
        Those that it recorded. The table's others are blank in its rows.
    reference : DataFrame or None
        A healthy period to fit on. Without one, the log is its own, dirty, reference.
    times, reference_times : DatetimeIndex or None
        Without them, rows are evenly spaced.
    trusted : tuple of str
        Columns that are never misread.
    target : str or None
        The column whose trouble is to be explained.
    graph : DiGraph or None
        It may have cycles, and edges with a `lag` in rows.
    held_out : bool
        Whether it is in the half of a real data set on which nothing is tuned.
    healthy : bool
        Whether the owner vouches for the reference.
    alarms : tuple of str
        Columns that are no causes. Those that are on at the end are the targets.
    """

    n_rows: int
    columns: tuple[str, ...]
    reference: pd.DataFrame | None = None
    times: pd.DatetimeIndex | None = None
    reference_times: pd.DatetimeIndex | None = None
    trusted: tuple[str, ...] = ()
    target: str | None = None
    graph: nx.DiGraph | None = None
    held_out: bool = False
    healthy: bool = False
    alarms: tuple[str, ...] = ()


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
    world : data_gen.scm.world.World or None
        The model and the anomaly law behind a synthetic table.
    recordings : tuple of Recording
        The logs that the table consists of, in order. Empty if its rows are independent.
    faulty_rows : bool array of rows, or None
        Rows of a process fault whose column is unknown.
    """

    frame: pd.DataFrame
    graph: nx.DiGraph | None
    measurement: NDArray[np.bool_]
    mechanistic: NDArray[np.bool_]
    true_values: pd.DataFrame
    rates: pd.DataFrame
    world: Any = None
    recordings: tuple[Recording, ...] = ()
    faulty_rows: NDArray[np.bool_] | None = None

    @property
    def root_causes(self) -> NDArray[np.bool_]:
        return self.measurement | self.mechanistic

    @property
    def anomalous_rows(self) -> NDArray[np.bool_]:
        located = np.asarray(self.root_causes.any(axis=1))
        return located if self.faulty_rows is None else located | self.faulty_rows

    def rows(self, kept: slice | NDArray[np.bool_]) -> LabelledDataset:
        """Some rows with their labels. The caller says which recordings they form."""
        return replace(
            self,
            frame=self.frame.iloc[kept],
            measurement=self.measurement[kept],
            mechanistic=self.mechanistic[kept],
            true_values=self.true_values.iloc[kept],
            recordings=(),
            faulty_rows=None if self.faulty_rows is None else self.faulty_rows[kept],
        )

    def blanked(self, cells: NDArray[np.bool_]) -> LabelledDataset:
        """Without the values and labels of these cells. What they did to descendants remains."""
        return replace(
            self,
            frame=self.frame.mask(cells),
            measurement=self.measurement & ~cells,
            mechanistic=self.mechanistic & ~cells,
        )
