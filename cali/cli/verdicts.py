"""A file of verdicts, and how it names the rows of the data's file."""

import re
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from cali.arrays import Ints
from cali.errors import InputError
from cali.io.tables.table import Table
from cali.results.explanation import PosteriorExplanation
from cali.verdicts.lines import FileRows, VerdictLines


def file_rows(table: Table) -> FileRows:
    rows = np.arange(len(table.frame))

    @cache
    def located(j: int) -> tuple[list[str], Ints]:
        return table.cells.origin.locate(table.lines(rows, np.full(len(rows), j)))

    ids = None if table.id_column is None else table.text(table.id_column, rows)
    files = (lambda j: located(j)[0]) if table.cells.origin.files else None
    return FileRows(lambda j: located(j)[1], ids, files)


def of_table(verdicts: VerdictLines, table: Table) -> VerdictLines:
    return replace(verdicts, file_rows=file_rows(table))


def keep_given_digits(table: Table, result: PosteriorExplanation) -> None:
    """A true value is written as the user gave it, not to the column's precision."""
    for verdict in result._verdicts:
        if isinstance(verdict.value, float):
            table.exact.setdefault(table.frame.columns[verdict.column], set()).add(verdict.value)


def check_hold_no_verdicts(paths: Iterable[Path]) -> None:
    """Verdicts that were typed into an earlier run's results would be lost with them."""
    for path in paths:
        if path.is_file() and "verdict" in _header(path):
            raise InputError(
                f"{path} holds your verdicts, and this run would replace it. Move it, say to "
                "verdicts.csv, and give that with --verdicts. Or change --out."
            )


def _header(path: Path) -> list[str]:
    with path.open("rb") as file:
        line = file.readline(10_000).replace(b"\0", b"").decode(errors="ignore")
    return [name.strip('" \r\n').casefold() for name in re.split("[,;\t]", line)]
