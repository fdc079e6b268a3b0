"""Whether a file's column holds numbers, and under which decimal mark."""

from collections.abc import Mapping
from dataclasses import dataclass

from cali.arrays import Ints
from cali.errors import InputError, name_list
from cali.inputs.text.kinds import Reading, TextColumn
from cali.inputs.text.numbers import NumberStyle
from cali.inputs.text.sensors import Fitted
from cali.io.tables.cells import Cells, excerpt, number_list
from cali.io.tables.options import ReadOptions


@dataclass(frozen=True)
class NumberReader:
    """Of these `rows` of the cells. It adds to `notes`."""

    cells: Cells
    rows: Ints
    options: ReadOptions
    notes: list[str]

    def read(self, column: TextColumn, fitted: Fitted | None, guess: bool) -> Reading | None:
        decimal = self.options.decimal
        if fitted is not None:
            return column.read_numbers(decimal) if fitted.levels is None else None
        if column.n_present and not column.may_hold_numbers():
            return None
        if column.name in self.cells.origin.categorical and column.has_few_levels():
            return None
        if column.holds_codes() and (guess or column.has_few_levels()):
            return None
        if self.holds_labels(column) and column.has_few_levels():
            return None
        reading = column.read_numbers(decimal)
        if column.is_numeric(reading.values) or not column.n_present:
            return reading
        # With the wrong --decimal, numbers must be reported and not turn into text.
        if decimal and column.is_numeric(column.read_numbers(None).values):
            return reading
        return None

    def can_model(self, column: TextColumn) -> bool:
        if column.has_few_levels():
            return True
        return not column.holds_labels() and self.read(column, None, False) is not None

    def holds_labels(self, column: TextColumn) -> bool:
        return not self.options.stray_as_missing and column.holds_labels()

    def check_strays(self, column: TextColumn, reading: Reading) -> None:
        strays = column.strays(reading.values)
        if not len(strays):
            return
        word = column.text[int(strays[0])].as_py()
        if self.options.stray_as_missing:
            lines = self.cells.lines_of(column.name)[self.rows[strays]]
            self.notes.append(
                f"Read as missing in {column.name!r}, because it is not a number: {excerpt(word)}"
                f"{' and the like' * (len(strays) > 1)}, {self.cells.origin.row_name} "
                f"{number_list(self.cells.origin.labels(lines))}."
            )
            return
        others = f" (the first of {len(strays):,} such cells)" if len(strays) > 1 else ""
        mark = f" The decimal mark is {reading.style.decimal!r} (--decimal)."
        place = self.cells.place(self.rows[strays[0]], column.name)
        raise InputError(
            f"Column {column.name!r} holds numbers, but {place} "
            f"has {excerpt(word)}{others}.{mark * (not set(word).isdisjoint('.,'))} Correct it, or "
            "read such cells as missing with --stray-as-missing. If the column holds categories, "
            "name it with --categorical."
        )

    def settled_styles(self, readings: Mapping[str, Reading]) -> dict[str, NumberStyle]:
        """A column that does not show its decimal mark takes that of the others."""
        shown = {reading.style.decimal for reading in readings.values() if reading.shows_mark}
        if len(shown) > 1:
            commas = [name for name, reading in readings.items() if reading.style.decimal == ","]
            self.notes.append(
                f"A comma was read as the decimal mark in {name_list(commas)}, and a point in "
                "other columns. --decimal sets one mark for all."
            )
        return {name: self._settled(name, reading, shown) for name, reading in readings.items()}

    def _settled(self, name: str, reading: Reading, shown: set[str]) -> NumberStyle:
        style, delimiter = reading.style, self.cells.origin.delimiter
        if reading.shows_mark or self.options.decimal:
            return style
        if delimiter and len(shown) == 1:
            return style if shown == {"."} else style.with_other_mark()
        if reading.doubt is None:
            return style
        position, row = self.cells.names.index(name), int(self.rows[reading.doubt])
        text = self.cells.column(position)[row].as_py().strip()
        as_text = position in self.cells.origin.numbers_as_text
        if not ("," in text or as_text or delimiter == ";" or (delimiter and shown)):
            return style
        where = f"{excerpt(text)} in column {name!r}, {self.cells.place(row, name)},"
        if "," in text and (shown == {"."} or (delimiter == "," and not shown)):
            self.notes.append(f"{where} was read as thousands. If it is not, give --decimal ,")
            return style
        raise InputError(
            f"{where} could have a decimal mark or a thousands separator. Name the decimal mark "
            "with --decimal . or --decimal ,"
        )
