"""From whatever holds verdicts to checked lines, which do not yet point at any cell."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, cast

import pandas as pd

from cali.arrays import Ints
from cali.errors import InputError, name_list, suggestion
from cali.inputs.forms import form_of
from cali.results.verdict import Answer
from cali.runtime.services import service

FIELDS = (
    *("verdict", "column", "value", "row", "id", "file", "observed"),
    *("start", "end", "series", "rows", "checksum"),
)
OF_THE_COMMAND = ({"applied", "p_measurement"}, {"first_row", "last_row"})


@dataclass(frozen=True)
class FileRows:
    """How a file names the rows of its table: by line, by id, and by file if there are several.

    `lines` and `files` take a column's position, since a long export has a line for each cell.
    """

    lines: Callable[[int], Ints]
    ids: Sequence[str] | None = None
    files: Callable[[int], Sequence[str]] | None = None


@dataclass(frozen=True)
class Line:
    """`fields` has those that are filled in, and `place` says where the user finds it."""

    place: str
    fields: Mapping[str, Any]
    answer: Answer | None

    def __getitem__(self, name: str) -> Any:
        return self.fields.get(name)

    @property
    def is_span(self) -> bool:
        return "start" in self.fields

    def __str__(self) -> str:
        where = f"{self['start']} to {self['end']}" if self.is_span else f"row {self['row']}"
        return (
            f"{self['column']!r}, {where if self.is_span or 'row' in self.fields else self['id']}"
        )


@dataclass(frozen=True)
class VerdictLines:
    """Those without an answer are kept, as they show how the rows are numbered.

    Attributes
    ----------
    counts_lines : bool
        Whether `row` may be a line of the data's file, as in what the command writes.
    decimal : str
        The mark of numbers that are text.
    """

    lines: Sequence[Line]
    counts_lines: bool = False
    decimal: str = "."
    file_rows: FileRows | None = field(default=None, kw_only=True)

    @classmethod
    def of(cls, verdicts: Any) -> VerdictLines:
        """From a path, a table, or a list of dicts."""
        if isinstance(verdicts, cls):
            return verdicts
        if isinstance(verdicts, str | os.PathLike):
            return cast(VerdictLines, service("read_verdicts")(verdicts))
        if isinstance(verdicts, list | tuple):
            if not all(isinstance(line, Mapping) for line in verdicts):
                raise InputError("verdicts takes a file, a table, or a list of dicts.")
            table = pd.DataFrame(list(verdicts), dtype=object)
        else:
            table = form_of(verdicts).frame
        if len(table) == 0:
            return cls(())
        return cls.of_table(table, [f"verdict {k + 1}" for k in range(len(table))])

    @classmethod
    def of_table(
        cls, table: pd.DataFrame, places: Sequence[str], decimal: str = "."
    ) -> VerdictLines:
        names = [str(name).strip().casefold() for name in table.columns]
        _check_fields(names)
        columns = {
            name: table.iloc[:, j].tolist() for j, name in enumerate(names) if name in FIELDS
        }
        lines = [
            _line(place, {name: it for name, it in zip(columns, cells, strict=True) if _filled(it)})
            for place, *cells in zip(places, *columns.values(), strict=True)
        ]
        return cls(lines, any(its <= set(names) for its in OF_THE_COMMAND), decimal)


def _check_fields(names: list[str]) -> None:
    if twice := [name for name in FIELDS if names.count(name) > 1]:
        raise InputError(f"The verdicts have two columns called {twice[0]!r}. Keep one.")
    for needed in ("verdict", "column"):
        if needed not in names:
            raise InputError(
                f"The verdicts have no column {needed!r}.{suggestion(needed, names)} Each names a "
                "column and a row, or a start and an end, and says wrong, real or fine."
            )


def _filled(cell: Any) -> bool:
    if isinstance(cell, str):
        return bool(cell.strip())
    return not (pd.api.types.is_scalar(cell) and pd.isna(cell))


def _line(place: str, fields: dict[str, Any]) -> Line:
    if "verdict" not in fields:
        if "value" in fields:
            raise InputError(f"In {place} there is a value but no verdict. Add 'wrong'.")
        return Line(place, fields, None)
    word, words = str(fields["verdict"]).strip().casefold(), [it.value for it in Answer]
    if word not in words:
        raise InputError(
            f"In {place} the verdict is {fields['verdict']!r}, and must be one of "
            f"{name_list(words)}.{suggestion(word, words)}"
        )
    if "value" in fields and word != Answer.WRONG:
        raise InputError(f"In {place} a value goes with {word!r}. Only 'wrong' takes a true value.")
    ends = fields.keys() & {"start", "end"}
    if "column" not in fields or not (len(ends) == 2 if ends else fields.keys() & {"row", "id"}):
        raise InputError(f"In {place} the verdict needs a column and a row, or a start and an end.")
    return Line(place, fields, Answer(word))
