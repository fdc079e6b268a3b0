"""Reading a column's cells batch by batch, in the style that its first cells showed."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from cali.arrays import Floats, Mask
from cali.inputs.quality import BAD, OPC_GOOD, grades
from cali.inputs.text.kinds import TextColumn
from cali.inputs.text.numbers import NumberStyle, as_mask
from cali.inputs.text.sensors import Fitted, as_sensor
from cali.inputs.text.statuses import SWITCHES, is_status, switch_of, words_in
from cali.inputs.text.units import UnitStyle, prefixes_of, style_of, suffixes_of
from cali.io.tables.options import ReadOptions
from cali.model.encodings.columns import Column

_SWITCHED = {word: float(is_on) for pair in SWITCHES for is_on, word in enumerate(pair)}


@dataclass(frozen=True)
class Values:
    """With the positions of the `strays`, which are mistyped numbers, and of the first cell of
    each status word. Both are gaps."""

    values: np.ndarray
    strays: list[int] = field(default_factory=list)
    statuses: dict[str, int] = field(default_factory=dict)


@dataclass
class ValueReader:
    """It remembers by column the decimal mark, and what stands before and after the numbers; and
    which columns of flags are `of_opc`."""

    marks: dict[str, str] = field(default_factory=dict)
    affixes: dict[str, list[str]] = field(default_factory=dict)
    of_opc: list[str] = field(default_factory=list)

    def read(
        self, name: str, text: pa.ChunkedArray, fitted: Column, options: ReadOptions
    ) -> Values:
        mark = options.decimal or self.marks.get(name)
        if mark and name in self.affixes and not options.missing:  # several times faster
            values = NumberStyle(mark, *self.affixes[name]).parse(text)
            if not np.isnan(values).any():
                return Values(values)
        column = TextColumn(name, text, options.missing)
        words = _words(column, fitted)
        states = _SWITCHED if {*fitted.point_masses} <= {0, 1} and not fitted.continuous else {}
        places = pc.index_in(column.text, pa.array(words, pa.string())).fill_null(-1).to_numpy()
        column = column.without(places >= 0) if words else column
        firsts = dict(zip(*np.unique(places, return_index=True), strict=True))
        statuses = {it: int(firsts[k]) for k, it in enumerate(words) if it.lower() not in states}
        if fitted.levels is not None:
            levels = column.categories(fitted.levels)[0]
            plain = [it.item() if isinstance(it, np.generic) else it for it in levels.categories]
            return Values(np.array([*plain, np.nan], object)[levels.codes], [], statuses)
        values = self._numbers(column, mark, fitted)
        strays = [] if options.stray_as_missing else column.strays(values).tolist()
        switched = np.array([*(states.get(word.lower(), np.nan) for word in words), np.nan])
        return Values(np.where(places < 0, values, switched[places]), strays, statuses)

    def called_bad(self, flag: str, text: pa.ChunkedArray) -> Mask:
        if flag not in self.of_opc and as_mask(pc.equal(text, str(OPC_GOOD))).any():
            self.of_opc.append(flag)
        usual, coded = OPC_GOOD * (flag in self.of_opc), text.combine_chunks().dictionary_encode()
        words = coded.dictionary.to_pylist()
        is_bad = [grades(flag, pd.Series([word]), usual)[0] == BAD for word in words]
        return np.asarray(np.array(is_bad, bool)[coded.indices.to_numpy()])

    def _numbers(self, column: TextColumn, mark: str | None, fitted: Column) -> Floats:
        name, usual = column.name, max(abs(fitted.centre), fitted.scale)
        if not (mark and name in self.affixes):
            reading = as_sensor(column, True, Fitted(size=usual))[0].read_numbers(mark)
            if np.isnan(reading.values).all():
                return reading.values
            style = reading.style
            suffix = style.unit if isinstance(style, UnitStyle) else style.suffix
            self.affixes.setdefault(name, [style.prefix, suffix])
            if reading.shows_mark:
                mark = self.marks[name] = style.decimal
            elif reading.doubt is not None:
                mark = self.marks[name] = self._nearer_mark(column, usual)
        return self._parse(column, mark or ".")

    def _parse(self, column: TextColumn, mark: str) -> Floats:
        """In the unit of the first cells, also where it has another prefix."""
        before, unit = self.affixes[column.name]
        values = NumberStyle(mark, before, unit).parse(column.text)
        if len(column.strays(values)) and (prefixes := prefixes_of([unit])):
            alike = [it for it in suffixes_of(column.text) if style_of([it, unit])]
            if style := style_of(alike, prefixes[0]):
                others = replace(style, decimal=mark).parse(column.text)
                return np.where(np.isnan(values), others, values)
        return values

    def _nearer_mark(self, column: TextColumn, usual: float) -> str:
        """Whether 1,234 is about one or a thousand, the model knows."""
        point, comma = (self._parse(column, mark) for mark in ".,")
        if not (differs := np.abs(point - comma) > 0).any():
            return "."
        misses = [np.median(np.abs(np.log(np.abs(it[differs]) / usual))) for it in (point, comma)]
        return ".,"[int(np.argmin(misses))]


def _words(column: TextColumn, fitted: Column) -> list[str]:
    """Those among numbers, and the status words among the states of a switch."""
    if fitted.levels is None:
        return words_in(column.text)
    levels = list(map(str, fitted.levels))
    if not switch_of([it for it in levels if not is_status(it)]):
        return []
    return [it for it in words_in(column.text) if is_status(it) and it not in levels]
