"""Formulas without a saved value, as programs write them that do not calculate."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cali.arrays import Ints
from cali.errors import InputError
from cali.inputs.text.numbers import as_mask
from cali.inputs.text.spelling import UNSAVED
from cali.io.tables.cells import Cells
from cali.io.tables.sheet import cell_name

ADVICE = "Open the workbook in Excel or LibreOffice and save it, which calculates its formulas."


def unsaved_formulas(cells: Cells, name: str, rows: Ints) -> str:
    """A sentence on those in these rows of a column. It is empty if there are none."""
    if cells.origin.sheet is None or not cells.origin.sheet.unsaved:
        return ""
    text = cells.column(cells.names.index(name)).take(rows)
    found = rows[np.flatnonzero(as_mask(pc.equal(text, UNSAVED)))]
    if not len(found):
        return ""
    cell = cell_name(cells.lines_of(name)[found[0]], cells.position_of(name))
    others = f" (the first of {len(found):,} such cells)" * (len(found) > 1)
    return f"Cell {cell} in {name!r} has a formula without a saved value{others}."


def require_saved(cells: Cells, name: str, rows: Ints) -> None:
    """For a column that can have no gaps, such as a log's series."""
    if fault := unsaved_formulas(cells, name, rows):
        raise InputError(f"{fault} {ADVICE}")


def without_unsaved(text: pa.Array) -> pa.Array:
    return pc.if_else(pc.equal(text, UNSAVED), "", text)
