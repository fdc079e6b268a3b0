"""From a file's cells to the columns that can be analysed."""

from __future__ import annotations

import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from cali.arrays import Ints
from cali.errors import InputError, name_list, suggestion
from cali.inputs.outside import DATE_COLUMNS, LABEL_COLUMNS, OF_LABELS, outside_columns
from cali.inputs.text import kinds
from cali.inputs.text.numbers import NumberStyle
from cali.inputs.text.sensors import Fitted
from cali.inputs.text.units import UnitStyle
from cali.io.tables.cells import Cells
from cali.io.tables.column_reading import ColumnReader, spelling_note
from cali.io.tables.files import Paths, read_cells
from cali.io.tables.formulas import unsaved_formulas, without_unsaved
from cali.io.tables.header import rows_of_remarks
from cali.io.tables.long import Pivoted
from cali.io.tables.options import ReadOptions

MAX_ANALYSED_COLUMNS = 2_000


def read_table(
    path: Paths,
    *,
    columns: Collection[str] | None = None,
    exclude: Collection[str] = (),
    id_column: str | None = None,
    categorical: Collection[str] = (),
    **options: Any,
) -> Table:
    """Read a table's file as people save it, or a list or a pattern of files as one table.

    Parameters
    ----------
    columns : collection of str, optional
        The columns to analyse. By default all but ids, dates, free text and constants.
    exclude : collection of str
        Columns to carry along without analysing them.
    id_column : str, optional
        The column that names the rows. By default the first that looks like an id.
    categorical : collection of str
        Columns to read as categories, although they hold numbers.
    **options
        Those of `ReadOptions`.

    Raises
    ------
    InputError
        If the file cannot be read, or could be read in two ways.
    """
    settings = ReadOptions(**options)
    return Table(
        read_cells(path, settings),
        settings,
        columns=columns,
        exclude=exclude,
        id_column=id_column,
        categorical=categorical,
    )


class Table:
    """A file's table. `fitted` gives a model's columns their levels, or None for numbers.

    With `keep_constants`, a column of one number is analysed: it may yet move in other rows.
    A chosen column that is `dispensable` is carried if it holds neither numbers nor categories.
    `of_log` and the usual `sizes` of a model's numbers are as in `cali.inputs.text.sensors`.

    Attributes
    ----------
    frame : DataFrame
        The columns to analyse, as floats and categories, indexed by their lines in the file.
    carried : dict
        The other columns, each with the reason why it is not analysed.
    outside : list of str
        The columns of `frame` that `take_up` added.
    is_read_as_log : bool
        Whether `of_log` may have changed how a column was read.
    id_column : str or None
    notes : list of str
        What the user should know about how the file was read.
    """

    def __init__(
        self,
        cells: Cells,
        options: ReadOptions,
        *,
        columns: Collection[str] | None = None,
        exclude: Collection[str] = (),
        id_column: str | None = None,
        categorical: Collection[str] = (),
        fitted: Mapping[str, Sequence[Any] | None] | None = None,
        why_not_chosen: str = "not chosen",
        keep_constants: bool = False,
        dispensable: Collection[str] = (),
        of_log: bool = False,
        sizes: Mapping[str, float | None] | None = None,
    ) -> None:
        self.outside: list[str] = []
        self.exact: dict[str, set[float]] = {}  # numbers that `spell` must not round, by column
        self.cells = cells
        self._positions = {name: j for j, name in enumerate(cells.names)}
        self._notes = [*cells.notes, *_renamings(cells)]
        self.rows = self._observations()
        ids = [] if id_column is None else [id_column]
        self._check_names([*(columns or ()), *exclude, *categorical, *ids])
        chosen = set(self._positions if columns is None else columns)
        self.carried = {name: why_not_chosen for name in cells.names if name not in chosen}
        self.carried |= dict.fromkeys(exclude, "excluded") | dict.fromkeys(ids, kinds.ID)
        wanted = [name for name in cells.names if name not in self.carried]
        if len(wanted) > MAX_ANALYSED_COLUMNS:
            raise InputError(
                f"The table has {len(wanted):,} columns, and at most {MAX_ANALYSED_COLUMNS:,} can "
                "be analysed together. Choose some with --columns or a graph."
            )
        levels = {**dict.fromkeys(categorical, ()), **(fitted or {})}
        declared = {name: Fitted(its, (sizes or {}).get(name)) for name, its in levels.items()}
        of_log = of_log or isinstance(cells, Pivoted)
        self._reader = reader = ColumnReader(
            cells,
            self.rows,
            options,
            self._notes,
            self.carried,
            keep_constants,
            dispensable,
            of_log,
        )
        self.frame = reader.read(wanted, declared, guess_use=columns is None)
        self.is_read_as_log = reader.is_read_as_log
        self.spelling_notes = reader.spelling_notes  # about levels that look alike, by column
        for name in cells.names:
            if fault := unsaved_formulas(cells, name, self.rows):
                self._notes.append(f"{fault} Such cells were read as missing.")
        self.id_column = id_column if id_column is not None else self._find_id()

    @property
    def notes(self) -> list[str]:
        return self._reader.all_notes()

    def note(self, text: str) -> None:
        self._notes.append(text)

    def carry(self, names: list[str], reason: str) -> None:
        """Take columns out of the analysis."""
        self.frame = self.frame.drop(columns=names, errors="ignore")
        self.carried |= dict.fromkeys(names, reason)

    def checkable(self) -> list[str]:
        """The carried dates and labels that CALI+ can check outside its causal model."""
        texts, n_dated = {}, list(self.carried.values()).count(kinds.DATES)
        for name, why in self.carried.items():
            if (why == kinds.DATES and n_dated > 1) or why in OF_LABELS:
                column = self._reader.text_of(name)
                if why == kinds.DATES or column.n_distinct < 0.75 * column.n_present:
                    texts[name] = pd.Series(column.text.to_numpy(), dtype=object)
        carried = {name: self.carried[name] for name in texts}
        return [
            str(name) for name in outside_columns(texts, carried, (DATE_COLUMNS, LABEL_COLUMNS))
        ]

    def take_up(self, levels: Mapping[str, Sequence[Any]]) -> None:
        """Add carried columns to `frame` as text, each with the levels that a model knows."""
        added: dict[str, Any] = {}
        for name, known in levels.items():
            column, self._reader.spellings[name] = self._reader.text_of(name), {}
            if column.holds_dates() and not known:
                added[name] = column.text.to_numpy()
            else:
                added[name], self._reader.spellings[name] = column.categories(known)
            del self.carried[name]
        if added:
            frame, self.outside = self.frame.assign(**added), [*self.outside, *added]
            self.frame = frame[[name for name in self.cells.names if name in frame]]

    def text(self, name: str, rows: Ints) -> list[str]:
        """The cells of a column as the file has them, at these positions of `frame`."""
        text = self.cells.column(self._positions[name]).take(self.rows[rows])
        return list(without_unsaved(text).to_pylist())

    def lines(self, rows: Ints, columns: Ints) -> Ints:
        """The file's line of these cells of `frame`. In a long export each has its own."""
        lines = np.zeros(len(rows), np.int64)
        for j in np.unique(columns).tolist():
            here = columns == j
            lines[here] = self.cells.lines_of(self.frame.columns[j])[self.rows[rows[here]]]
        return lines

    def spell(
        self, name: str, values: Iterable[Any], plain: bool = False, rows: Ints | None = None
    ) -> list[str]:
        """Write values as the column writes its own, or its cells in these `rows` if their units
        differ; if plain, only with its precision."""
        if name in self._reader.spellings:
            return [self._reader.spellings[name].get(level, str(level)) for level in values]
        style, numbers = self._reader.styles[name], np.fromiter(values, float)
        cells = self.text(name, rows) if rows is not None and isinstance(style, UnitStyle) else ()
        texts = style.spell(numbers, self._reader.samples[name], plain, cells)
        if isinstance(style, UnitStyle):  # another prefix would round them
            style = NumberStyle(style.decimal, suffix=f" {style.unit}")
        for k in np.flatnonzero(np.isin(numbers, list(self.exact.get(name, ())))).tolist():
            digits = np.format_float_positional(numbers[k], trim="-").replace(".", style.decimal)
            texts[k] = style.spell(numbers[[k]], [digits], plain)[0]
        return texts

    def _observations(self) -> Ints:
        remarks = {} if isinstance(self.cells, Pivoted) else rows_of_remarks(self.cells)
        for row, what in remarks.items():
            self._notes.append(f"Not analysed (it holds {what}): {self.cells.place(row)}.")
        return np.delete(np.arange(len(self.cells.lines)), list(remarks))

    def _check_names(self, names: Iterable[str]) -> None:
        for name in names:
            if name not in self._positions:
                raise InputError(
                    f"The table has no column {name!r}.{suggestion(name, self._positions)} "
                    f"Its columns are {name_list(self._positions, 30)}."
                )

    def _find_id(self) -> str | None:
        first = self.cells.names[0]
        if first in self.carried and self.carried[first] != kinds.ID:  # left out unseen
            column = self._reader.text_of(first)
            if column.n_distinct == len(self.rows) and not column.holds_dates():
                values = column.read_numbers(".").values
                is_number = column.is_numeric(values) and not column.holds_codes()
                reason = column.why_not_numbers(values) if is_number else column.why_not_text()
                if reason == kinds.ID:
                    return first
        return next((name for name, why in self.carried.items() if why == kinds.ID), None)

    def spelling_notes_after(self, repaired: pd.DataFrame) -> list[str]:
        """For the levels that still look alike in the repaired `frame`."""
        columns = dict(zip(self.frame.columns, (it for _, it in repaired.items()), strict=False))
        notes = []
        for name, note in self.spelling_notes.items():
            left = columns.get(name, self.frame.get(name, pd.Series())).dropna().unique().tolist()
            if set(left) >= set(
                self._reader.spellings[name]
            ):  # its look-alike may be a model's level
                notes.append(note)
            elif alike := kinds.look_alikes(left):
                notes.append(spelling_note(name, alike))
        return notes


def _renamings(cells: Cells) -> list[str]:
    renamed = [
        name
        for name, written in zip(cells.names, cells.header, strict=True)
        if name != unicodedata.normalize("NFC", written.strip())
    ]
    return [f"Columns without a name of their own are called {name_list(renamed)}."] * bool(renamed)
