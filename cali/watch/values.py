"""Reading a column's cells batch by batch, in the style that its first cells showed."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from cali.arrays import Floats, Ints
from cali.inputs.text.kinds import TextColumn
from cali.inputs.text.numbers import NumberStyle
from cali.io.tables.options import ReadOptions
from cali.model.columns import Column


@dataclass
class ValueReader:
    """It remembers by column the decimal mark, and what stands before and after the numbers."""

    marks: dict[str, str] = field(default_factory=dict)
    affixes: dict[str, list[str]] = field(default_factory=dict)

    def read(
        self, name: str, text: pa.ChunkedArray, fitted: Column, options: ReadOptions
    ) -> tuple[np.ndarray, Ints]:
        """The values, and the positions of the cells that should be numbers and are not."""
        none = np.zeros(0, np.int64)
        if fitted.levels is not None:
            levels = TextColumn(name, text, options.missing).categories(fitted.levels)[0]
            plain = [it.item() if isinstance(it, np.generic) else it for it in levels.categories]
            return np.array([*plain, np.nan], object)[levels.codes], none
        mark = options.decimal or self.marks.get(name)
        if mark and name in self.affixes and not options.missing:  # several times faster
            values = NumberStyle(mark, *self.affixes[name]).parse(text)
            if not np.isnan(values).any():
                return values, none
        column = TextColumn(name, text, options.missing)
        values = self._numbers(column, mark, fitted)
        return values, none if options.stray_as_missing else column.strays(values)

    def _numbers(self, column: TextColumn, mark: str | None, fitted: Column) -> Floats:
        name = column.name
        if not (mark and name in self.affixes):
            reading = column.read_numbers(mark)
            if np.isnan(reading.values).all():
                return reading.values
            self.affixes.setdefault(name, [reading.style.prefix, reading.style.suffix])
            if reading.shows_mark:
                mark = self.marks[name] = reading.style.decimal
            elif reading.doubt is not None:
                mark = self.marks[name] = self._nearer_mark(column, fitted)
        return NumberStyle(mark or ".", *self.affixes[name]).parse(column.text)

    def _nearer_mark(self, column: TextColumn, fitted: Column) -> str:
        """Whether 1,234 is about one or a thousand, the model knows."""
        point, comma = (
            NumberStyle(it, *self.affixes[column.name]).parse(column.text) for it in ".,"
        )
        usual, differs = abs(fitted.centre) + fitted.scale, np.abs(point - comma) > 0
        misses = [np.median(np.abs(np.log(np.abs(it[differs]) / usual))) for it in (point, comma)]
        return ".,"[int(np.argmin(misses))]
