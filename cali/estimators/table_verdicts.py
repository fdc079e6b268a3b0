"""The true values of a table's cells that a verdict, or what was learned of some, calls wrong."""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable

import numpy as np
import pandas as pd

from cali.inference.kinds import MEASUREMENT
from cali.results.explanation import PosteriorExplanation
from cali.verdicts.amending import cells_of

Explain = Callable[[pd.DataFrame], PosteriorExplanation]


def as_errors(explain: Explain, frame: pd.DataFrame, cells: pd.DataFrame) -> pd.DataFrame:
    """The lines of `cells_of`, replaced where `explain` finds an error and so has a repair."""
    rows, at = np.unique(cells["row"], return_inverse=True)
    found = cells_of(explain(frame.iloc[rows]), at, cells["column"].to_numpy())
    found = found.set_axis(cells.index).assign(row=cells["row"])
    return found.where(found["kind"] == MEASUREMENT, cells[found.columns], axis=0)


def as_gaps(
    explain: Explain, frame: pd.DataFrame, cells: pd.DataFrame, outside: Collection[Hashable]
) -> pd.DataFrame:
    """With what the rest of the row suggests for them, and None if that is what was recorded."""
    rows, at = np.unique(cells["row"], return_inverse=True)
    columns, part = cells["column"].to_numpy(), frame.iloc[rows]
    gaps = np.zeros(part.shape, bool)
    gaps[at, columns] = [name not in outside for name in frame.columns[columns]]
    estimates = cells_of(explain(part.mask(gaps)), at, columns)["expected"]
    recorded = (part.iloc[row, j] for row, j in zip(at, columns, strict=True))
    new = [
        None if pd.isna(a) or (not pd.isna(b) and a == b) else a
        for a, b in zip(estimates, recorded, strict=True)
    ]
    return cells.assign(
        expected=pd.Series(new, cells.index, dtype=object), lower=np.nan, upper=np.nan
    )
