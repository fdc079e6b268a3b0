"""Repairs in an export of changes, where one line stands for all the rows until the next."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from cali.errors import name_list
from cali.io.tables.long import Pivoted
from cali.io.tables.table import Table
from cali.results.explanation import Explanation, PosteriorExplanation
from cali.results.wording import counted

Result = TypeVar("Result", bound=Explanation)


def with_writable_repairs(table: Table, result: Result) -> tuple[Result, list[str]]:
    """A line is rewritten only if its value was wrong for as long as it held. With notes."""
    cells = table.cells
    if not isinstance(cells, Pivoted) or not isinstance(result, PosteriorExplanation):
        return result, []
    applied, names = result.applied.to_numpy(dtype=bool), table.frame.columns
    unwritable = np.zeros(applied.shape, bool)
    for j in np.flatnonzero(applied.any(axis=0) & names.isin(cells.held)).tolist():
        lines = cells.in_force[names[j]][table.rows]
        unwritable[:, j] = applied[:, j] & np.isin(lines, lines[~applied[:, j]])
    if not unwritable.any():
        return result, []
    note = (
        f"{counted(int(unwritable.sum()), 'repair')} in {name_list(names[unwritable.any(axis=0)])} "
        "cannot be written, and so stay proposals: the export has one line for a value that "
        "holds, and it was right for part of that time."
    )
    return replace(result, _unwritable=unwritable), [note]
