"""Whether each column of a file is read as numbers or as categories, or is only carried along."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from cali.arrays import Ints
from cali.errors import InputError, name_list
from cali.inputs.frames import MAX_LEVELS
from cali.inputs.text import kinds
from cali.inputs.text.kinds import Reading, TextColumn
from cali.inputs.text.numbers import NumberStyle
from cali.inputs.text.sensors import Fitted, as_sensor
from cali.inputs.text.statuses import switch_of
from cali.io.tables.cells import Cells, excerpt
from cali.io.tables.column_numbers import NumberReader
from cali.io.tables.formulas import ADVICE, unsaved_formulas
from cali.io.tables.long import Pivoted
from cali.io.tables.options import ReadOptions


@dataclass
class ColumnReader:
    """Of these `rows` of the cells. The other arguments are those of `Table`.

    It adds to `notes` and `carried`, and keeps how each column writes its numbers (`styles`,
    `samples`) or its levels (`spellings`).
    """

    cells: Cells
    rows: Ints
    options: ReadOptions
    notes: list[str]
    carried: dict[str, str]
    keep_constants: bool
    dispensable: Collection[str]
    of_log: bool
    is_read_as_log: bool = False
    styles: dict[str, NumberStyle] = field(default_factory=dict)
    samples: dict[str, list[str]] = field(default_factory=dict)
    spellings: dict[str, dict[Any, str]] = field(default_factory=dict)
    spelling_notes: dict[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._positions = {name: j for j, name in enumerate(self.cells.names)}

    def all_notes(self) -> list[str]:
        by_reason: dict[str, list[str]] = {}
        for name, reason in self.carried.items():
            by_reason.setdefault(reason, []).append(name)
        by_reason.pop(kinds.AXIS, None)
        return self.notes + [
            f"Not analysed ({reason}): {name_list(names, 40)}."
            for reason, names in by_reason.items()
        ]

    def read(
        self, names: Sequence[str], declared: Mapping[str, Fitted], guess_use: bool
    ) -> pd.DataFrame:
        data: dict[str, Any] = {}
        readings: dict[str, Reading] = {}
        numbers = NumberReader(self.cells, self.rows, self.options, self.notes)
        unrepeated, absent = (getattr(self.cells, it, ()) for it in ("unrepeated", "absent"))
        for name in names:
            column = self._sensor(name, fitted := declared.get(name))
            is_spare = name in self.dispensable and not numbers.can_model(column)
            guess = (guess_use or is_spare) and name not in declared
            periods = name in self.cells.origin.periods
            is_empty = not column.n_present and not (self.keep_constants and name in absent)
            if name in unrepeated and fitted is None and (guess_use or name in self.dispensable):
                self.carried[name] = kinds.MANY_LEVELS
            elif guess and (is_empty or periods or column.holds_dates()):
                self.carried[name] = kinds.DATES if column.n_present else kinds.EMPTY
            elif guess and name in self.cells.origin.counters:
                self.carried[name] = kinds.ID
            elif guess and numbers.holds_labels(column):
                self.carried[name] = kinds.LABELS
            elif reading := numbers.read(column, fitted, guess):
                reason = column.why_not_numbers(reading.values) if guess else None
                if reason and not (reason == kinds.CONSTANT and self.keep_constants):
                    self.carried[name] = reason
                else:
                    numbers.check_strays(column, reading)
                    data[name], readings[name] = reading.values, reading
                    self.samples[name] = column.sample
            elif guess and (reason := self._why_not_text(column)):
                self.carried[name] = reason
            else:
                data[name] = self._as_categories(column, (fitted and fitted.levels) or ())
            # Its formulas may be all that makes a column empty or constant.
            if self.carried.get(name) in (None, kinds.EMPTY, kinds.CONSTANT):
                self._check_formulas(name)
        if not data:
            raise InputError(" ".join(["No column can be analysed.", *self.all_notes()]))
        self.styles = numbers.settled_styles(readings)
        for name, reading in readings.items():
            if self.styles[name] != reading.style and reading.doubt is not None:
                data[name] = self.styles[name].parse(self.text_of(name).text)
        index = pd.Index(self.cells.lines[self.rows], name=self.cells.origin.row_name)
        return pd.DataFrame(data, index, copy=False)

    def _as_categories(self, column: TextColumn, known: Sequence[Any]) -> pd.Categorical:
        if not known and not column.has_few_levels():
            holds = (
                kinds.DATES if column.holds_dates() else f"{column.n_distinct:,} different texts"
            )
            raise InputError(
                f"Column {column.name!r} cannot be analysed: it holds {holds}, such as "
                f"{excerpt(column.sample[0])}. A column holds numbers, or up to {MAX_LEVELS} "
                "categories that repeat. Leave it out of the graph and the chosen columns."
            )
        levels, self.spellings[column.name] = column.categories(known)
        if alike := kinds.look_alikes([*known, *self.spellings[column.name]]):
            self.spelling_notes[column.name] = spelling_note(column.name, alike)
            self.notes.append(self.spelling_notes[column.name])
        return levels

    def text_of(self, name: str) -> TextColumn:
        text = self.cells.column(self._positions[name])
        text = text.slice(self.rows[0], len(self.rows))
        return TextColumn(name, text, [*self.options.missing, *self.cells.origin.missing])

    def _sensor(self, name: str, fitted: Fitted | None) -> TextColumn:
        written = self.text_of(name)
        if fitted is not None and fitted.levels == ():  # the user says that all are categories
            return written
        column, notes = as_sensor(
            written, self.of_log, fitted, lambda: self.cells.has_source(name)[self.rows]
        )
        self.notes += [note.message for note in notes]
        self.is_read_as_log |= self.of_log and column is not written
        return column

    def _why_not_text(self, column: TextColumn) -> str | None:
        reason, is_tag = column.why_not_text(), isinstance(self.cells, Pivoted)
        may_move = reason == kinds.CONSTANT and self.keep_constants and self.of_log
        if may_move and (is_tag or switch_of(column.sample[:1])):
            self.is_read_as_log = True
            return None
        return reason

    def _check_formulas(self, name: str) -> None:
        fault = unsaved_formulas(self.cells, name, self.rows)
        if fault and not self.options.stray_as_missing:
            raise InputError(
                f"{fault} {ADVICE} Or read such cells as missing with --stray-as-missing."
            )


def spelling_note(name: str, alike: Sequence[Any]) -> str:
    return (
        f"{name_list(alike)} in {name!r} count as different categories. If they are one, spell "
        "them alike."
    )
