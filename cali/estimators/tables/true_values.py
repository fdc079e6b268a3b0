"""The true values of a table's cells that a verdict, or what was learned of some, calls wrong."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from cali.estimators.tables.cells import holdable
from cali.inference.kinds import MEASUREMENT
from cali.model.encodings.columns import Column
from cali.results.explanation import PosteriorExplanation
from cali.slips.grid import Grid
from cali.verdicts.amending import cells_of

Explain = Callable[[pd.DataFrame], PosteriorExplanation]


def as_errors(explain: Explain, frame: pd.DataFrame, cells: pd.DataFrame) -> pd.DataFrame:
    """The lines of `cells_of`, replaced where `explain` finds an error and so has a repair."""
    rows, at = np.unique(cells["row"], return_inverse=True)
    found = cells_of(explain(frame.iloc[rows]), at, cells["column"].to_numpy())
    found = found.set_axis(cells.index).assign(row=cells["row"])
    return found.where(found["kind"] == MEASUREMENT, cells[found.columns], axis=0)


def as_gaps(
    explain: Explain,
    frame: pd.DataFrame,
    cells: pd.DataFrame,
    modelled: Mapping[Hashable, tuple[Column, Grid | None]],
) -> pd.DataFrame:
    """With what the rest of the row suggests for them, and None if that is what was recorded."""
    rows, at = np.unique(cells["row"], return_inverse=True)
    columns, part = cells["column"].to_numpy(), frame.iloc[rows]
    gaps = np.zeros(part.shape, bool)
    gaps[at, columns] = [name in modelled for name in frame.columns[columns]]
    estimates = cells_of(explain(part.mask(gaps)), at, columns)["expected"]
    new = [
        _other_value(estimate, part.iloc[row, j], *modelled.get(frame.columns[j], (None, None)))
        for estimate, row, j in zip(estimates, at, columns, strict=True)
    ]
    return cells.assign(expected=pd.Series(new, cells.index, object), lower=np.nan, upper=np.nan)


def _other_value(estimate: Any, recorded: Any, column: Column | None, grid: Grid | None) -> Any:
    if pd.isna(estimate):
        return None
    if column and grid and column.levels is None:
        estimate = float(holdable(np.array([estimate]), column, grid)[0])
    if pd.isna(recorded) or estimate != recorded:
        return estimate
    values = () if not column or column.continuous else column.decode(column.atoms).tolist()
    others = [value for value in values if value != recorded]
    return others[0] if len(others) == 1 else None
