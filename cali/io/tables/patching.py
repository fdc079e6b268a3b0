"""Changing cells in a workbook's XML, and leaving every other byte as it is.

Loading and saving with openpyxl would lose charts, shapes and the saved values of formulas.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from html import escape

from cali.io.tables.sheet import cell_name, column_of
from cali.io.tables.styles import Styles
from cali.io.tables.xml_text import attribute, element, replaced, with_attributes, written

REPAIRED, HELD_BACK = "FFFFEB9C", "FFF8CBAD"  # yellow and orange


@dataclass(frozen=True)
class Edit:
    """A cell's new value as text and, if it can be one, as a number. Without text, only a mark."""

    text: str | None = None
    number: str | None = None


_ROW, _CELL, _FORMULA = map(element, ("row", "c", "f"))


class SheetPatch:
    """`edits` are by row and column. `formulas` collects the cells that keep theirs."""

    def __init__(self, edits: Mapping[int, Mapping[int, Edit]], styles: Styles) -> None:
        self._edits, self._styles, self._line = edits, styles, 0
        self.formulas: list[tuple[int, int]] = []

    def apply(self, blocks: Iterable[str]) -> Iterator[str]:
        return (_ROW.sub(self._row, block) for block in blocks)

    def _row(self, row: re.Match[str]) -> str:
        self._line = line = int(float(attribute(row["attributes"], "r") or self._line + 1))
        if line not in self._edits:
            return row[0]
        prefix, content = row["prefix"], row["content"] or ""
        cells, j, end = {}, -1, 0
        for cell in _CELL.finditer(content):
            j = column_of(name) if (name := attribute(cell["attributes"], "r")) else j + 1
            cells[j], end = cell[0], cell.end()
        for j, edit in self._edits[line].items():
            old = _CELL.match(cells.get(j, f'<{prefix}c r="{cell_name(line, j)}"/>'))
            assert old is not None
            cells[j] = self._cell(old, j, edit)
        content = "".join(cells[j] for j in sorted(cells)) + content[end:]
        return written(prefix, "row", with_attributes(row["attributes"], spans=None), content)

    def _cell(self, cell: re.Match[str], column: int, edit: Edit) -> str:
        p, attributes, content = cell["prefix"], cell["attributes"], cell["content"] or ""
        style, kind = int(attribute(attributes, "s") or 0), attribute(attributes, "t") or "n"
        if edit.text is None or _FORMULA.search(content):
            self.formulas += [(self._line, column)] * (edit.text is not None)
            attributes = with_attributes(attributes, s=self._styles.filled(style, HELD_BACK))
            return written(p, "c", attributes, content)
        if kind == "n" and edit.number is not None:
            content = written(p, "v", "", edit.number)
        elif kind == "b" and edit.text in ("TRUE", "FALSE"):
            content = written(p, "v", "", "1" if edit.text == "TRUE" else "0")
        else:  # an inline string is never run, whatever it starts with
            text = written(p, "t", ' xml:space="preserve"', _escaped(edit.text))
            kind, content = "inlineStr", written(p, "is", "", text)
        attributes = with_attributes(attributes, s=self._styles.filled(style, REPAIRED), t=kind)
        return written(p, "c", attributes, content)


def recalculating(xml: str) -> str:
    """The main part, asking that formulas be brought up to date when the workbook is opened."""
    if old := element("calcPr").search(xml):
        return replaced(old, with_attributes(old["attributes"], fullCalcOnLoad=1), "")
    before = ("definedNames", "externalReferences", "functionGroups", "sheets")  # a fixed order
    last = next(found for name in before if (found := element(name).search(xml)))
    return f'{xml[: last.end()]}<{last["prefix"]}calcPr fullCalcOnLoad="1"/>{xml[last.end() :]}'


def _escaped(text: str) -> str:
    special = r"[\x00-\x08\x0b-\x1f]|_(?=x[\dA-Fa-f]{4}_)"
    return escape(re.sub(special, lambda found: f"_x{ord(found[0]):04X}_", text), quote=False)
