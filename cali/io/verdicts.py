"""Reading a file of verdicts, such as findings.csv after a spreadsheet has saved it."""

import os
import re
from pathlib import Path

import pandas as pd

from cali.errors import InputError
from cali.io.tables.cells import HeaderOnlyError
from cali.io.tables.files import read_cells
from cali.io.tables.options import ReadOptions
from cali.verdicts.lines import VerdictLines

PLAIN_NUMBERS = ("score", "confidence", "p_measurement", "probability", "size", "observed")


def read_verdicts(path: str | os.PathLike[str]) -> VerdictLines:
    try:
        cells = read_cells(path, ReadOptions())
    except HeaderOnlyError:
        return VerdictLines(())
    except InputError as error:
        raise InputError(f"The verdicts in {path} cannot be read. {error}") from error
    table = pd.DataFrame({j: cells.column(j).to_pylist() for j in range(len(cells.header))})
    table.columns = pd.Index([name.strip().casefold() for name in cells.header])
    places = [f"{cells.place(k)} of {Path(path).name}" for k in range(len(table))]
    return VerdictLines.of_table(table, places, _decimal_mark(table, cells.origin.delimiter))


def _decimal_mark(table: pd.DataFrame, delimiter: str | None) -> str:
    """That of the numbers which the command wrote, or else the one that goes with the delimiter."""
    texts = table.loc[:, table.columns.isin(PLAIN_NUMBERS)].to_numpy().ravel()
    marks = [found[1] for text in texts if (found := re.fullmatch(r"-?\d+([.,])\d+", text))]
    return max(",.", key=marks.count) if marks else "," if delimiter == ";" else "."
